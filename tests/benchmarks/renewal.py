"""The renewal equation against sampling to the same accuracy. Run: python tests/benchmarks/renewal.py"""

import math
import time

import numpy as np

from reliopt.life import exponential, renewal, weibull

HISTORIES = 20_000
CASES = [
    (exponential(1 / 20000), 87600, math.inf),
    (weibull(30000, 2.5), 87600, math.inf),
    (weibull(30000, 2.5), 87600, 15000),
    (weibull(30000, 0.5), 87600, math.inf),
    (weibull(100, 2.5), 87600, math.inf),
    (weibull(90, 20), 87600, math.inf),
]
DISCOUNT = 0.05 / 8760


def sample(life, horizon, age):
    rng = np.random.default_rng(0)
    clock, cost = np.zeros((2, HISTORIES))
    while clock.min() < horizon:
        drawn = life.sample(rng, HISTORIES)
        clock += np.minimum(drawn, age)
        cost += (clock < horizon) * np.where(drawn <= age, 5, 1) * np.exp(-DISCOUNT * clock)
    return cost


def main():
    for life, horizon, age in CASES:
        times = []
        for _ in range(7):
            start = time.process_time()
            solved = renewal(life, horizon, failure_cost=5, replace_at=age, discount_per_hour=DISCOUNT)
            times.append(time.process_time() - start)
        start = time.process_time()
        sample(life, horizon, age)
        # The histories at which the standard errors of the mean and of the deviation are both 0.1%.
        needed = max((solved.std / solved.mean) ** 2, 0.5) * 1e6
        sampling = (time.process_time() - start) * needed / HISTORIES
        seconds = float(np.median(times))
        print(
            f"{life!r:22} {horizon / life.mttf():7.1f} mean lives, replace_at {age:<6g}"
            f"{1000 * seconds:7.2f} ms; sampling takes {sampling / seconds:,.0f} times as long"
        )


if __name__ == "__main__":
    main()
