"""numba loads late, and its cache is a help that may be missing."""

import os
import subprocess
import sys
from pathlib import Path

from tests.simulation.helpers import block, run

DOUBLING = """
from reliopt.simulation._jit import entry_point
from numba.core import event

def double(x):
    return 2 * x

with event.install_recorder("numba:compile") as compiles:
    print(entry_point(double, 1)(21), "compiled" if compiles.buffer else "loaded")
"""


def python(*arguments, **environment):
    inherited = {
        name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR" or not environment
    }
    command = [sys.executable, *map(str, arguments)]
    root = Path(__file__).parents[2]
    return subprocess.check_output(command, env=inherited | environment, cwd=root, encoding="utf-8").split()


def test_numba_waits_for_a_simulation_and_a_later_start_does_not_compile():
    run(block("a", 1, 1), horizon=3)
    script = """
import sys, reliopt_hydraulic, reliopt_system
from tests.simulation.helpers import block, run
print("numba" in sys.modules)
from numba.core import event
with event.install_recorder("numba:compile") as compiles:
    print(run(block("a", 1, 1), horizon=3).downtime, len(compiles.buffer))
"""
    assert python("-c", script) == ["False", "1.0", "0"]


def test_a_read_only_install_uses_the_users_cache_or_none_and_mends_a_damaged_one(tmp_path):
    script, home = tmp_path / "doubling.py", tmp_path / "home"
    script.write_text(DOUBLING, encoding="utf-8")
    (tmp_path / "__pycache__").touch()  # a file in the folder's place stops even an administrator

    def start(folder):
        return python(script, HOME=str(folder), XDG_CACHE_HOME=str(folder))

    assert start(script / "nowhere")[0] == "42"
    if sys.platform != "win32":  # there, the environment does not choose the user's folder
        assert start(home) == ["42", "compiled"]
        (index,) = home.rglob("*.nbi")
        index.write_bytes(index.read_bytes()[:30])
        assert start(home) == ["42", "compiled"]
        assert start(home) == ["42", "loaded"]
