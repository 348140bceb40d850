"""Lives of an electric motor's winding and bearings."""

import reliopt
from reliopt_motor._bearing import Bearing
from reliopt_motor._winding import Winding


@reliopt.hookimpl
def reliopt_models() -> dict[str, type[reliopt.Model]]:
    return {"winding": Winding, "bearing": Bearing}
