"""Life-cycle cost: what replacements cost, and what reliability costs to buy."""

import reliopt
from reliopt_lcc._price_curve import PriceCurve
from reliopt_lcc._renewal import Renewal
from reliopt_lcc._scaled_gear import ScaledGear


@reliopt.hookimpl
def reliopt_models() -> dict[str, type[reliopt.Model]]:
    return {"renewal": Renewal, "price_curve": PriceCurve, "scaled_gear": ScaledGear}
