"""The best trade-offs between cost, reliability and availability, from a study file.

The public names are listed in `__init__.pyi`. Each loads on first use, so that importing costs nothing.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
# `from reliopt import *` gives functions and classes, and leaves a program's own `life` or `report` alone.
__all__ = [
    name
    for name in __all__
    if name not in ("errors", "inputs", "life", "machinery", "report", "simulation", "testing", "__version__")
]
