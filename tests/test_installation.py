"""The built wheel and a stranger's plugin, in a new environment outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def call(*command, cwd):
    done = subprocess.run(
        [*map(str, command)], cwd=cwd, capture_output=True, encoding="utf-8", errors="replace"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(project, python, folder):
    """Build with what is at hand, so that the test needs no network."""
    wheels = folder / f"wheels-{project.name}"
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", wheels, project, cwd=folder)
    (wheel,) = wheels.glob("*.whl")
    call(
        python,
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-deps",
        "--no-compile",
        "--ignore-installed",
        wheel,
        cwd=folder,
    )
    return wheel


@pytest.mark.skipif(not find_spec("pip"), reason="this environment has no pip")
def test_the_wheel_and_a_scaffolded_plugin_work_in_a_new_environment(tmp_path):
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    python = shutil.which("python", path=scripts)
    # The libraries are borrowed from this environment. Its own reliopt is not: a .pth file's are not read.
    packages = call(
        python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=tmp_path
    ).strip()
    Path(packages, "libraries.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")

    names = zipfile.ZipFile(install(ROOT, python, tmp_path)).namelist()
    for study in ROOT.glob("studies/*/study.toml"):
        assert f"reliopt/examples/{study.parent.name}/study.toml" in names
    assert call(python, "-c", "import reliopt_motor as m; print(m.__file__)", cwd=tmp_path).startswith(
        packages
    )

    reliopt = shutil.which("reliopt", path=scripts)
    call(reliopt, "new", "study", "motor", "--from", "motor", cwd=tmp_path)
    assert "2666.645" in call(reliopt, "run", "motor", cwd=tmp_path)

    call(reliopt, "new", "plugin", "Acme-Beams", cwd=tmp_path)
    install(tmp_path / "Acme-Beams", python, tmp_path)
    assert "2 passed" in call(python, "-m", "pytest", "-q", cwd=tmp_path / "Acme-Beams")
    for workers in "12":
        call(
            reliopt, "run", "Acme-Beams", "--workers", workers, "--out", workers, "--no-report", cwd=tmp_path
        )
    assert (tmp_path / "1" / "front.csv").read_bytes() == (tmp_path / "2" / "front.csv").read_bytes()
    # 6 F L / s³ <= 235 MPa from s = 40 mm on.
    assert json.loads((tmp_path / "2" / "summary.json").read_bytes())["front_size"] == 5
