"""How long the command takes from start to end, beside a Python that only imports what it must."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MOTOR = Path(__file__).parents[2] / "studies" / "motor"
CASES = [
    ("reliopt --help", ["--help"], "import click"),
    (
        "reliopt run studies/motor",
        ["run", str(MOTOR)],
        "import click, jinja2, numpy; from pydantic import BaseModel",
    ),
]


def seconds(arguments):
    times = []
    for _ in range(7):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
    return statistics.median(times)


if __name__ == "__main__":
    for name, arguments, imports in CASES:
        ours, floor = seconds(["-m", "reliopt", *arguments]), seconds(["-c", imports])
        print(f"{name}: {ours:.2f} s, {ours / floor:.1f} times `{imports}`")
