import math
import subprocess
import sys
from pathlib import Path

import pytest

import reliopt
from reliopt import Axis, Figure, Series
from reliopt.report import Notice, PageTable, Section, write_page
from reliopt.report._plotly import to_plotly
from tests.report.browser import opened

MARKUP = "</script><b>R&D</b> &lt; %{x}"


def every_kind():
    x = [1, 2, 3]
    kinds = ["line", "dashed", "steps", "points", "bars", "area"]
    series = [Series(kind=kind, name=kind, x=x, y=[n, n + 1, math.nan]) for n, kind in enumerate(kinds)]
    series.append(Series(kind="band", name=MARKUP, x=x, y=[0, 1, 2], upper=[2, 3, math.inf]))
    return Figure(title=MARKUP, series=series, x=Axis(label=MARKUP, unit="h"), note=MARKUP)


def test_a_browser_draws_every_kind_and_shows_markup_as_text(tmp_path):
    parts = Figure(title="Parts", series=[Series(kind="bars", x=["6205", "007", MARKUP], y=[1, 2, 3])])
    table = PageTable([MARKUP, *"abcdefghijkl"], [[MARKUP, *[1234.5678] * 12]], caption=MARKUP)
    path = tmp_path / "page.html"
    write_page(path, MARKUP, [Section(MARKUP, [MARKUP, Notice(MARKUP), table, every_kind(), parts])])
    with opened(path, width=375) as page:
        assert page.title() == MARKUP
        for selector in ["h1", "h2", "h3", "section > p", ".notice", "th", "td", "figcaption", ".note"]:
            assert page.locator(selector).first.text_content() == MARKUP
        assert page.locator("b").count() == 0
        first, second = page.locator(".plot").all()
        assert first.locator(".trace").count() == 8
        assert first.locator(".xtitle").text_content() == f"{MARKUP} (h)"
        assert MARKUP in first.locator(".legendtext").all_text_contents()
        assert second.locator(".xtick text").all_text_contents() == ["6205", "007", MARKUP]
        assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_cells_are_formatted_and_a_page_without_figures_is_small(tmp_path):
    path = tmp_path / "new folder" / "page.html"
    row = ["Ротор", 1 / 3, 1234567.8, 12345678, None, math.inf]
    write_page(path, "Title", [Section("Heading", [PageTable(list("abcdef"), [row])])])
    page = path.read_text(encoding="utf-8")
    for shown in ["Ротор", "0.333333", "1234568", "12345678", "–", "∞"]:
        assert f">{shown}</td>" in page
    assert len(page) < 10_000


def test_limits_of_a_log_axis_are_given_in_its_own_values():
    figure = Figure(title="", series=[], x=Axis(log=True, limits=(10, 1000)), y=Axis(ticks=[(0.5, "a<b")]))
    layout = to_plotly(figure)["layout"]
    assert layout["xaxis"]["range"] == [1, 3]
    assert (layout["yaxis"]["tickvals"], layout["yaxis"]["ticktext"]) == ([0.5], ["a&lt;b"])


def test_a_failed_write_keeps_the_old_page(tmp_path, monkeypatch):
    def disk_full(path, content):
        path.write_text("half", encoding="utf-8")
        raise OSError(28, "No space left on device")

    path = tmp_path / "page.html"
    path.write_text("old", encoding="utf-8")
    monkeypatch.setattr(Path, "write_bytes", disk_full)
    with pytest.raises(reliopt.RunError, match=r"page\.html cannot be written: the disk is full"):
        write_page(path, "Title", [])
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text(encoding="utf-8") == "old"


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(reliopt.InputError, match="this is a folder"):
        write_page(tmp_path, "Title", [])


def test_malformed_sections_are_refused():
    with pytest.raises(TypeError, match="blocks is a list"):
        Section("Heading", "one paragraph")
    with pytest.raises(ValueError, match="one cell for each column"):
        PageTable(["a", "b"], [[1]])


def test_plotly_is_embedded_without_being_imported(tmp_path):
    script = (
        "import sys, reliopt, reliopt.report as r;"
        "r.write_page(sys.argv[1], 't', [r.Section('h', [reliopt.Figure(title='f', series=[])])]);"
        "assert 'plotly' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "page.html"], check=True)
    assert "plotly.js v" in (tmp_path / "page.html").read_text(encoding="utf-8")
