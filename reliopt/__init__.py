"""The best trade-offs between cost, reliability and availability, from a study file.

Names load on first use, so that importing this package costs nothing.
"""

import importlib
from typing import TYPE_CHECKING

from reliopt._version import __version__ as __version__

if TYPE_CHECKING:
    from reliopt.api import *  # noqa: F403
    from reliopt.errors import *  # noqa: F403
    from reliopt.extension import *  # noqa: F403
    from reliopt.inputs import *  # noqa: F403
else:
    _HOMES = {
        "api": "Check Evaluation Interrupted NoSuchDesign Pick Run Sensitivity Study check export load_study "
        "models open_run pick plugins run sensitivity write_report",
        "errors": "InputError RelioptError RelioptWarning RunError warn",
        "inputs": "Curve Duration File HOURS_PER_YEAR Inputs Table curve quantity read_table",
        "extension": "Axis Cost CostModel Dimension Evaluator Figure Infeasible Model Outputs Problem "
        "ReliabilityModel Scores SearchMethod SearchOver Series hookimpl work_folder",
    }
    _HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
    _PUBLIC_MODULES = ("errors", "inputs", "life", "report", "simulation", "testing")
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> object:
        if name in _PUBLIC_MODULES:
            return importlib.import_module(f"reliopt.{name}")
        if name not in _HOME_OF:
            raise AttributeError(f"module 'reliopt' has no attribute '{name}'")
        value = globals()[name] = getattr(importlib.import_module(f"reliopt.{_HOME_OF[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, *_PUBLIC_MODULES, "__version__"]
