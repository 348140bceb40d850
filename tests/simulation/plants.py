"""Small random plants that mix the rules, and fail often."""

import numpy as np

from reliopt.life import exponential, fixed, weibull
from reliopt.simulation import Block, Part, Store, System

TREES = [None, "series(a, parallel(b, c))", "parallel(series(a, b), c)", "k_of_n(2, a, b, c)"]
BRIDGE = {"structure": "parallel(left, series(b, c))", "groups": {"left": "series(a, parallel(b, c))"}}


def random_plant(seed, *, exact):
    """With `exact`, only what a Markov chain can hold, and no more than a few thousand states."""
    rng = np.random.default_rng([seed, exact])

    def sometimes(chance, **options):
        return options if rng.random() < chance else {}

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    def time(mean, is_constant=exact):
        mean *= rng.uniform(0.6, 1.6)
        return exponential(1 / mean) if is_constant else weibull(mean, rng.uniform(0.8, 3))

    def part(name, has_shocks, may_wait):
        options = sometimes(0.3, restoration=one_of(0, 0.5), kijima=one_of(1, 2)) | sometimes(
            0.5, repair_cost=70
        )
        if may_wait:
            options |= one_of({}, {}, {"store": "pool"}, {"spares": one_of(0, 1), "lead_time": time(40)})
        if not exact:
            options |= sometimes(0.3, replace_at=rng.uniform(60, 300), replace_time=time(5), planned_cost=20)
            options["stress_model"] = one_of("accelerated", "proportional")
        if phases:
            options["stress"] = [rng.uniform(0.5, 2), one_of(0, 0.5)][: len(phases)]
        repair = fixed(0) if rng.random() < 0.15 else time(25)
        return Part(name=name, life=time(300, exact or has_shocks), repair=repair, **options)

    def block(name, most_units, most_parts):
        count = int(rng.integers(1, most_units + 1))
        options = {"count": count, "needed": one_of(1, int(rng.integers(1, count + 1)))}
        options |= one_of({}, {"standby": "cold"}, {"standby": "warm", "standby_stress": 0.4})
        options |= sometimes(0.4, start_failure=0.3) | sometimes(0.2, max_running=options["needed"] + 1)
        options |= sometimes(0.3, common_cause=0.3) | sometimes(0.3, beta_factor=0.25)
        options |= sometimes(0.3, load_sharing=1.5)
        if has_capacities:
            options |= sometimes(0.8, capacity=one_of(0.3, 0.5, 0.7))
        if rng.random() < 0.35:
            options |= {"test_interval": one_of(60, 90), "test_staggered": one_of(False, True)}
            options |= sometimes(0.4, test_coverage=0.8)
            if exact and count > 2:
                most_parts = 1
        names = [f"{name}{number}" for number in range(rng.integers(1, most_parts + 1))]
        parts = [part(each, "beta_factor" in options, not exact or most_units < 3) for each in names]
        return Block(name=name, parts=parts, **options)

    has_capacities = rng.random() < 0.4
    phases = one_of(None, [24] if exact else [37, 21])
    sizes = one_of([(3, 1), (1, 1), (1, 1)], [(2, 2), (1, 1), (1, 1)], [(2, 1), (2, 1), (1, 1)])
    return System(
        blocks=[block(name, *(size if exact else (4, 2))) for name, size in zip("abc", sizes, strict=True)],
        **one_of(*({"structure": tree} for tree in TREES), *([] if has_capacities else [BRIDGE])),
        stores=[Store(name="pool", spares=1, lead_time=time(50))],
        horizon=700,
        phase_hours=phases,
        demand=phases and one_of(None, [1.2, one_of(0, 0.6)][: len(phases)]),
        crews=one_of(None, None, 1, 2),
        stop_when_down=one_of(False, False, True),
        downtime_cost=one_of(0, 3),
        discount_per_hour=one_of(0, 1e-3),
    )
