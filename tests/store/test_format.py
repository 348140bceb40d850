"""Every release opens the kept run.db of format 1. Never make that file again: add one for a new format."""

import csv
import json
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import reliopt
from reliopt.outline import ORDER, REASON, Evaluations
from reliopt.store import decode, encode

KEPT = Path(__file__).with_name("format-1")


@pytest.fixture
def kept(tmp_path):
    """The store alone, without its study or its plugin."""
    shutil.copy(KEPT / "run.db", tmp_path)
    return tmp_path


def test_format_1_gives_the_front_that_it_gave_when_it_was_written(kept):
    run = reliopt.open_run(kept)
    with (KEPT / "front.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(run.front.columns) == list(rows[0])
    for name in ("pump", "count", "seal", "grade"):
        assert run.front[name].astype(str).tolist() == [row[name] for row in rows]
    for name in ("cost", "delivered", "delivered_se"):
        assert run.front[name].tolist() == pytest.approx([float(row[name]) for row in rows], rel=1e-13)
    assert (kept / "run.db").read_bytes() == (KEPT / "run.db").read_bytes()


def test_format_1_keeps_its_study_its_failures_and_its_figures(kept):
    run = reliopt.open_run(kept)
    assert (run.title, run.settings) == ("Pumpenstation № 1", {"rate": "1.5"})
    assert [run.summary[name] for name in ("evaluations", "infeasible", "replications")] == [12, 1, 3]
    assert run.summary["failures"] == {"station: the solver did not converge": 1}, "two more were retried"
    [(model, figure)] = run.figures(run.landmarks["knee"])
    assert (model, figure.title, figure.series[0].y[0]) == ("station", "Flow", 50)


def test_format_1_is_reported_picked_from_and_exported(kept, cli):
    assert cli("report", kept).exit_code == 0
    assert json.loads(cli("pick", kept, "--json").stdout)["pump"] == "B, large"
    assert cli("export", kept, "all.csv").exit_code == 0
    assert len((kept / "all.csv").read_bytes().splitlines()) == 13


def test_a_new_store_can_be_read_as_the_manual_describes(bench):
    bench.run()
    with closing(sqlite3.connect(bench.out / "run.db")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (1,)
        batches = database.execute("SELECT replicate, retry, data, checksum FROM batches").fetchall()
    count = 0
    for replicate, retry, data, checksum in batches:
        assert zlib.crc32(json.dumps([replicate, retry]).encode() + data) == checksum
        header, _, body = data.partition(b"\n")
        arrays = {}
        for entry in json.loads(header):
            array = np.frombuffer(body, entry["type"], np.prod(entry["shape"])).reshape(entry["shape"])
            arrays[entry["name"]], body = array, body[array.nbytes :]
        size, trim = arrays["points"][:, 0] + 1.0, arrays["points"][:, 1] / 4
        assert arrays["metric:loss"] == pytest.approx(10 / np.sqrt(size) + (trim - 0.3) ** 2)
        count += len(size)
    assert count == 40


def test_every_kind_of_value_comes_back_as_it_went():
    cells = np.array([None, "", "Ø\n\"'", 1, True, 1.0], dtype=object)
    numbers = np.array([0.1, -0.0, np.nan, np.inf, 5e-324, 1e308])
    sent = Evaluations(
        np.arange(6.0)[:, np.newaxis] * 100, np.int8([0, 1, 2, 3, 0, 0]), {REASON: cells, ORDER: numbers}
    )
    back = decode(encode(sent))
    assert back.keys() == sent.keys() and back.status.tolist() == sent.status.tolist()
    assert list(map(repr, back.columns[REASON])) == list(map(repr, cells))
    assert back.columns[ORDER].tobytes() == numbers.tobytes()
