"""Lives fitted to field records, after Mikhaylov, Muravlev and Fedyanin (2014)."""

import reliopt
from reliopt_field._model import FieldFit


@reliopt.hookimpl
def reliopt_models() -> dict[str, type[reliopt.Model]]:
    return {"fit": FieldFit}
