"""The fingerprint, the lock, and disks and files that go wrong."""

import errno
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import reliopt
from reliopt.store import _database
from tests.runs.bench import RIG, needs_linux

PARTS = """
    constants.duty = 2
    variables.part = { catalogue = "parts.csv", key = "name" }
    metrics.cost = "part.price * duty"
    objectives.cost = "min"
"""


@pytest.fixture
def parts(write):
    write("name,price\nA,1\nB,2\n", "parts.csv")
    return write(PARTS)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("edit", "options", "named"),
    [
        (("study.toml", PARTS.replace("* duty", "+ duty")), [], "[metrics] in the study differs"),
        (("parts.csv", "name,price\nA,1\nB,3\n"), [], "the file parts.csv differs"),
        (None, ["--set", "duty=3"], "--set duty differs: not given there, 3 now"),
        (None, ["--seed", "4"], "the seed differs: 0 there, 4 now"),
        (None, ["--method", "sample"], "the method differs: auto there, sample now"),
    ],
)
def test_another_study_is_refused_with_what_differs(parts, write, cli, tmp_path, edit, options, named):
    for where in (["--out", "out"], []):
        assert cli("run", parts, "--no-report", *where).exit_code == 0
    before = contents(tmp_path / "out")
    if edit:
        write(edit[1], edit[0])
    result = cli("run", parts, "--out", "out", *options)
    assert result.exit_code == 2
    assert named in result.stderr and result.stderr.count("differs") == 1
    assert contents(tmp_path / "out") == before
    assert cli("run", parts, "--no-report", *options).exit_code == 0
    assert len(list((tmp_path / "runs").iterdir())) == 2


def test_comments_the_budget_and_the_time_limit_keep_the_fingerprint(parts, write, tmp_path):
    first = reliopt.run(parts, tmp_path / "out", report=False)
    write("name,price\nA,1\nB,2\n", "moved/parts.csv")
    moved = write(PARTS + "    search = { evaluations = 9, time_limit = 50 }  # more\n", "moved/study.toml")
    second = reliopt.run(moved, tmp_path / "out", report=False)
    assert second.summary["fingerprint"] == first.summary["fingerprint"]
    assert "# more" in second.study_text


def test_an_edited_plugin_makes_another_study(bench, write, cli):
    bench.run()
    edited = write(RIG.read_text(encoding="utf-8").replace("0.3", "0.4"), "rig.py")
    result = cli("run", bench.study, "--plugin", edited, "--out", bench.out)
    assert result.exit_code == 2 and "the plugin rig differs" in result.stderr


def test_an_edited_file_of_an_external_program_makes_another_study(write, cli):
    study = write("""
        variables.size = { choices = [1] }
        models.solver = { use = "external.command", command = ["{{python}}", "a.py"], files = ["a.py"] }
        metrics.mass = "solver.mass"
        objectives.mass = "min"
    """)
    for mass, status in ((1, 0), (2, 2)):
        write(f"open('output.json', 'w').write('{{\"mass\": {mass}}}')", "a.py")
        result = cli("run", study, "--allow-commands", "--out", "out", "--no-report")
        assert result.exit_code == status
    assert "the file a.py differs" in result.stderr


def test_two_runs_cannot_share_a_folder(bench, spawn, cli):
    bench.order(after=0, then="hang")
    first = spawn(*bench.command("--workers", 0))
    bench.wait_until_stuck()
    result = cli(*bench.command())
    assert result.exit_code == 1 and "another run is using this folder" in result.stderr
    assert first.poll() is None and len(bench.calls) == 1


@pytest.mark.parametrize("store", [None, b""], ids=["no run.db", "an emptied run.db"])
def test_results_without_their_store_are_not_overwritten(parts, write, cli, store):
    front = write("mine", "out/front.csv")
    if store is not None:
        front.with_name("run.db").write_bytes(store)
    result = cli("run", parts, "--out", "out")
    assert result.exit_code == 2 and "would overwrite" in result.stderr
    assert front.read_bytes() == b"mine"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--out", "parts.csv"], "this is a file"),
        (["--out", ""], "is empty"),
        (["--workers", "-1"], "expected a whole number from 0"),
        (["--workers", "2", "--scheduler", "tcp://127.0.0.1:1"], "not both"),
        (["--time-limit", "0"], "time_limit"),
        (["--time-limit", "3 kg"], "time_limit"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(parts, cli, tmp_path, options, cause):
    result = cli("run", parts, *options)
    assert result.exit_code == 2 and cause in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["parts.csv", "study.toml"]


def test_a_report_stays_only_while_it_tells_of_the_same_result(bench):
    bench.run(evaluations=10)
    (bench.out / "report.html").write_bytes(b"of ten designs")
    bench.run(evaluations=10)
    assert "report.html" in bench.files()
    bench.run(evaluations=20)
    assert "report.html" not in bench.files()


def edit(statement):
    def damage(path):
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(statement)

    return damage


def rewrite(change):
    return lambda path: path.write_bytes(change(path.read_bytes()))


def misshape(path):
    with _database.Store(path) as store:
        store.write({"outline": {"title": 1}})


DAMAGE = {
    "cut in half": (rewrite(lambda data: data[: len(data) // 2]), "damaged"),
    "cut to a byte": (rewrite(lambda data: data[:1]), "damaged"),
    "no database": (rewrite(lambda data: b"size,loss\n" * 500), "damaged"),
    "a page of zeros": (rewrite(lambda data: data[:4096] + bytes(4096) + data[8192:]), "damaged"),
    "a changed result": (rewrite(lambda data: data.replace(b"metric:loss", b"metric:lost")), "damaged"),
    "a changed seed": (edit("UPDATE batches SET replicate = 1"), "damaged"),
    "a changed file": (edit("UPDATE files SET data = x'00'"), "damaged"),
    "a lost table": (edit("DROP TABLE batches"), "damaged"),
    "a lost fact": (edit("DELETE FROM facts WHERE name = 'outline'"), "damaged"),
    "a fact of another shape": (misshape, "damaged"),
    "another program's": (edit("PRAGMA application_id = 5"), "not made by reliopt"),
    "a newer format": (edit("PRAGMA user_version = 2"), "format 2, from a newer reliopt"),
}


@pytest.mark.parametrize(("damage", "cause"), DAMAGE.values(), ids=DAMAGE)
def test_a_store_that_cannot_be_trusted_is_refused_and_left_as_it_is(bench, cli, damage, cause):
    bench.run(evaluations=10)
    damage(bench.out / "run.db")
    before = bench.files()
    result = cli(*bench.command())
    assert result.exit_code == 2
    assert "run.db" in result.stderr and cause in result.stderr and result.stderr.count("\n") == 1
    assert bench.files() == before


def test_a_disk_that_fills_stops_the_run_and_keeps_what_was_stored(bench, cli, monkeypatch):
    bench.write(sizes=100, search='method = "sample"')
    expected = bench.unbroken()
    bench.run(evaluations=20)
    connect = sqlite3.connect

    def with_no_room(*arguments, **options):
        database = connect(*arguments, **options)
        pages = database.execute("PRAGMA page_count").fetchone()[0]
        database.execute(f"PRAGMA max_page_count = {pages + 1}")
        return database

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", with_no_room)
        result = cli(*bench.command("--workers", 0))
    assert result.exit_code == 1 and "the disk is full" in result.stderr
    assert 20 <= bench.stored < 500
    bench.run()
    assert bench.results()["front.csv"] == expected["front.csv"]


def test_a_disk_that_fills_at_the_results_keeps_the_earlier_ones(bench, cli, monkeypatch):
    bench.run(evaluations=10)
    before = bench.results()

    def no_room(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", no_room)
    result = cli(*bench.command("--workers", 0))
    assert result.exit_code == 1 and "front.csv cannot be written: the disk is full" in result.stderr
    assert bench.results() == before and bench.stored == 40
    assert not list(bench.out.glob("*.tmp"))


def bound_by_permissions():
    """For a child of root: give up, at its next exec, the right to write anywhere."""
    import ctypes

    drop_capability, dac_override = 24, 1
    if os.geteuid() == 0 and ctypes.CDLL(None).prctl(drop_capability, dac_override, 0, 0, 0):
        raise PermissionError


@needs_linux
def test_a_read_only_folder_gets_a_clear_error_and_can_still_be_read(bench):
    bench.run(evaluations=10)
    before = bench.files()
    script = """if True:
        import sys, reliopt
        study, plugin, out = sys.argv[1:]
        for folder in (out, out + "/new"):
            try:
                reliopt.run(reliopt.load_study(study, plugins=[plugin]), folder)
            except reliopt.RunError as error:
                print(error)
        print(len(reliopt.open_run(out).evaluations))
    """
    bench.out.chmod(0o555)
    try:
        command = [sys.executable, "-c", script, bench.study, RIG, bench.out]
        said = subprocess.check_output(command, preexec_fn=bound_by_permissions, encoding="utf-8")
    except subprocess.SubprocessError as error:
        if isinstance(error, subprocess.CalledProcessError):
            raise
        pytest.skip("root cannot give up its rights here")
    finally:
        bench.out.chmod(0o755)
    resumed, new, count = said.splitlines()
    assert "read-only" in resumed and "read-only" in new and count == "10"
    assert bench.files() == before
