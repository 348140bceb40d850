"""Your own solver as a model: a program that is run once for each design."""

import reliopt
from reliopt_external._command import Command


@reliopt.hookimpl
def reliopt_models() -> dict[str, type[reliopt.Model]]:
    return {"command": Command}
