"""The censored Weibull fit, bounds included, against surpyval; how often its bound holds; and the time
and memory of `reliopt fit` on a million rows.

Run: python tests/benchmarks/fitting.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import psutil

from reliopt_field._families import WEIBULL
from reliopt_field._fitting import fit_line
from reliopt_field._sample import Sample

CONFIDENCE = 0.9


def records(rows):
    """Weibull lives, about two fifths of them suspended at random ages."""
    rng = np.random.default_rng(0)
    lives, ages = 1000 * rng.weibull(1.5, rows), rng.uniform(0, 2400, rows)
    return np.minimum(lives, ages), lives <= ages


def ours(times, failed):
    found = fit_line(WEIBULL, Sample.of(times, failed, np.ones(len(times)))).parameters(CONFIDENCE)
    return [*found["scale"], *found["shape"]]


def peer(times, failed):
    import surpyval

    model = surpyval.Weibull.fit(times, c=(~failed).astype(int))
    bounds = [model.param_cb(name, alpha_ci=1 - CONFIDENCE) for name in ("alpha", "beta")]
    return [model.params[0], *bounds[0], model.params[1], *bounds[1]]


def least_cpu_time(fit, data, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = fit(*data)
        times.append(time.process_time() - start)
    return min(times), np.array(result)


def coverage(failures, method):
    """How often the one-sided 90% bound on the reliability at the true B10 life lies below the truth."""
    rng, b10 = np.random.default_rng(failures), (-np.log(0.9)) ** (1 / 1.5)
    failed, counts = np.ones(failures, dtype=bool), np.ones(failures)
    samples = (Sample.of(rng.weibull(1.5, failures), failed, counts) for _ in range(4000))
    return np.mean([fit_line(WEIBULL, sample, method).reliability(b10, 0.8).low <= 0.9 for sample in samples])


def command_line(path, *options):
    """CPU time and peak memory of the whole command."""
    command = [sys.executable, "-m", "reliopt", "fit", path, *options]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    peak = cpu = 0
    while process.poll() is None:
        try:
            peak, cpu = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
        except psutil.Error:
            break
        time.sleep(0.005)
    assert process.wait() == 0
    return cpu, peak


def save(folder, times, failed):
    import xlsxwriter

    rows = [("time", "status", "part")]
    rows += [
        (round(hours + 0.01, 2), "failed" if is_failure else "suspended", f"part {index % 3}")
        for index, (hours, is_failure) in enumerate(zip(times.tolist(), failed.tolist(), strict=True))
    ]
    (folder / "records.csv").write_text("".join("{},{},{}\n".format(*row) for row in rows), encoding="utf-8")
    with xlsxwriter.Workbook(folder / "records.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)


def main():
    for method in ("mle", "rry", "rrx"):
        shares = ", ".join(f"{coverage(failures, method):.0%} with {failures}" for failures in (5, 10, 50))
        print(f"{method}: the 90% bound holds in {shares} failures")
    for rows, repeats in ((100, 30), (1_000_000, 3)):
        data = records(rows)
        theirs, expected = least_cpu_time(peer, data, repeats)
        mine, found = least_cpu_time(ours, data, repeats)
        print(
            f"{rows:>9,} rows: reliopt {1000 * mine:.3g} ms, surpyval {1000 * theirs:.4g} ms, "
            f"{theirs / mine:.0f} times as fast; results differ by {abs(found / expected - 1).max():.0e}"
        )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        save(folder, *data)
        for file in ("records.csv", "records.xlsx"):
            cpu, peak = command_line(folder / file, "--by", "part", "--report", folder / "fits.html")
            print(f"reliopt fit {file} --by part --report: {cpu:.1f} s of CPU, {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
