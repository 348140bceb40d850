"""Weibull fits, bounds included, against surpyval; how often each kind of bound holds; and the time and
memory of `reliopt fit` on a million rows of ages, of intervals and of work orders.

Run: python tests/benchmarks/fitting.py [coverage] [speed] [command]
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
from reliopt_field._fitting import Fitted
from reliopt_field._sample import Sample

CONFIDENCE = 0.9
MILLION = 1_000_000
# By the number of failures. A share near 90% of 10,000 has a standard error of 0.3%, and of 2,500 twice that.
SAMPLES = {5: 10_000, 10: 2500, 50: 2500}


def records(rows):
    """Weibull lives, about two fifths of them suspended at random ages."""
    rng = np.random.default_rng(0)
    lives, ages = 1000 * rng.weibull(1.5, rows), rng.uniform(0, 2400, rows)
    return np.minimum(lives, ages), lives <= ages


def inspections(rows):
    """The same lives, with each unit inspected every 250 h from an age of its own: times, failed, lower."""
    times, failed = records(rows)
    phases = np.random.default_rng(1).uniform(1, 250, rows).round(1)
    found = np.ceil((times - phases) / 250) * 250 + phases
    return np.where(failed, found, times), failed, np.where(failed, np.maximum(found - 250, 0), times)


def ours(times, failed, lower=None):
    found = (
        Fitted(WEIBULL, Sample.of(times, failed, np.ones(len(times)), lower)).line().parameters(CONFIDENCE)
    )
    return [*found["scale"], *found["shape"]]


def peer(times, failed, lower=None):
    import surpyval

    if lower is None:
        model = surpyval.Weibull.fit(times, c=(~failed).astype(int))
    else:
        kinds = np.select([~failed, lower == 0], [1, -1], 2)
        model = surpyval.Weibull.fit(np.column_stack([np.where(kinds == 2, lower, times), times]), c=kinds)
    bounds = [model.param_cb(name, alpha_ci=1 - CONFIDENCE) for name in ("alpha", "beta")]
    return [model.params[0], *bounds[0], model.params[1], *bounds[1]]


def least_cpu_time(fit, data, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = fit(*data)
        times.append(time.process_time() - start)
    return min(times), np.array(result)


def held(failures, method, bounds):
    """How often one-sided 90% bounds hold in complete samples: on B10, and on the reliability there."""
    rng, b10 = np.random.default_rng(failures), (-np.log(0.9)) ** (1 / 1.5)
    failed, counts = np.ones(failures, dtype=bool), np.ones(failures)
    samples = (Sample.of(rng.weibull(1.5, failures), failed, counts) for _ in range(SAMPLES[failures]))
    lines = (Fitted(WEIBULL, sample, method).line(bounds) for sample in samples)
    holds = [(line.b_life(0.1, 0.8).low <= b10, line.reliability(b10, 0.8).low <= 0.9) for line in lines]
    return np.mean(holds, axis=0)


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


def save(path, header, *columns):
    import xlsxwriter

    rows = [header, *zip(*(np.asarray(column).tolist() for column in columns), strict=True)]
    if path.suffix == ".csv":
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
        return
    with xlsxwriter.Workbook(
        path, {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    ) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)


def work_orders(rows):
    """Twenty for each asset, in the order of their dates: numbers, assets, dates and kinds of work."""
    times, failed = records(rows)
    minutes = (60 * times + 1).astype(int).reshape(-1, 20).cumsum(axis=1).ravel()
    order = np.argsort(minutes)
    dates = np.datetime64("2020-01-01T00:00") + minutes[order]
    assets = [f"P-{number:05}" for number in (order // 20).tolist()]
    return np.arange(rows) + 1, assets, dates, np.where(failed[order], "breakdown", "PM")


def coverage():
    for method, bounds in [
        ("mle", "bayes"),
        ("mle", "likelihood"),
        ("mle", "fisher"),
        ("rry", "fisher"),
        ("rrx", "fisher"),
    ]:
        for failures in SAMPLES:
            life, reliability = held(failures, method, bounds)
            print(
                f"{method}, {bounds}, {failures} failures: the 90% bound on B10 holds in {life:.1%}, "
                f"and that on the reliability there in {reliability:.1%}"
            )


def speed():
    for kind in (records, inspections):
        for rows, repeats in ((100, 30), (MILLION, 3)):
            data = kind(rows)
            theirs, expected = least_cpu_time(
                peer, data, 1 if rows == MILLION and kind is inspections else repeats
            )
            mine, found = least_cpu_time(ours, data, repeats)
            print(
                f"{rows:>9,} {kind.__name__}: reliopt {1000 * mine:.3g} ms, surpyval {1000 * theirs:.5g} ms, "
                f"{theirs / mine:.0f} times as fast; results differ by {abs(found / expected - 1).max():.0e}"
            )


def command():
    (times, failed), (found, _, lower) = records(MILLION), inspections(MILLION)
    parts = [f"part {index % 3}" for index in range(MILLION)]
    ages = ("time", "status", "part"), (times + 0.01).round(2), np.where(failed, "failed", "suspended"), parts
    intervals = ("lower", "upper"), lower.round(1), np.where(failed, found.round(1).astype(str), "")
    log = ("order", "asset", "date", "work"), *work_orders(MILLION)
    as_log = ["--asset", "asset", "--date", "date", "--as-of", "2024-01-01"]
    with tempfile.TemporaryDirectory() as name:
        for file, table, options in [
            ("ages.csv", ages, ["--by", "part"]),
            ("ages.xlsx", ages, ["--by", "part"]),
            ("intervals.csv", intervals, []),
            ("intervals.csv", intervals, ["--bounds", "bayes"]),
            ("orders.csv", log, as_log),
            ("orders.xlsx", log, as_log),
        ]:
            path = Path(name, file)
            if not path.exists():
                save(path, *table)
            cpu, peak = command_line(path, *options, "--report", Path(name, "fits.html"))
            print(f"reliopt fit {file} {' '.join(options)} --report: {cpu:.1f} s of CPU, {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    for part in (coverage, speed, command):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
