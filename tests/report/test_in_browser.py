"""A run's report as a reader uses it. Any console error or network request fails a test."""

import math
import re

import pytest

import reliopt
from tests.analysis.studies import BEAMS, MARKUP, MOTOR, PARTS, STORES, TODAY, run_markup, run_rigs
from tests.report.browser import launched, visited


@pytest.fixture(scope="module")
def browser():
    with launched() as browser:
        yield browser


def click_point(page, x, y, plot="#front-plot"):
    """Click with the mouse where the plot's axes put (x, y)."""
    page.locator(plot).scroll_into_view_if_needed()
    left, top = page.eval_on_selector(
        plot,
        """(plot, [x, y]) => {
            const area = plot.querySelector(".nsewdrag").getBoundingClientRect();
            const share = (value, { range: [low, high] }) => (value - low) / (high - low);
            return [area.left + area.width * share(x, plot.layout.xaxis),
                    area.bottom - area.height * share(y, plot.layout.yaxis)];
        }""",
        [x, y],
    )
    page.mouse.move(left, top)
    page.wait_for_selector(f"{plot} .hovertext")
    page.mouse.click(left, top)


def details(page):
    return " ".join(page.inner_text("#details").split())


def listed(page, limits=None, column=1):
    if limits is not None:
        page.fill("#filter", limits)
    return page.locator(f"#designs td:nth-child({column})").all_inner_texts()


def test_two_objectives(browser, tmp_path):
    with visited(browser, reliopt.run(MOTOR, tmp_path).folder / "report.html") as page:
        assert "Design #8, knee" in details(page)
        click_point(page, 2842.458, 0.991538)
        assert "Design #11 Variables Bearing 6212 Insulation class H" in details(page)
        assert "temperature 150 °C" in details(page)

        assert listed(page, "reliability >= 0.99 and cost < 2950") == ["#11", "#12"]
        assert listed(page, "2640 < cost <= 2670, insulation = f") == ["#4", "#5"]
        assert listed(page, "bearing = 6205") == []
        assert "3 designs off the front" in page.inner_text("#filter-note")
        for slip, message in (
            ("cots < 3", "no column"),
            ("cost < 2,700", "not a number"),
            ("cost", "a sign"),
        ):
            assert len(listed(page, slip)) == 13
            assert message in page.inner_text("#filter-note")

        page.click("#designs th:has-text('Scatter of the cost')")
        assert listed(page, "")[:2] == ["#13, highest Reliability", "#12"]
        page.click("#designs tbody tr:nth-child(2)")
        assert "Design #12" in details(page)


def test_three_objectives(browser, write, tmp_path):
    study = write(BEAMS.replace('cost = "min"', 'cost = "min"\n    mass = "min"'))
    with visited(browser, reliopt.run(study, tmp_path / "run").folder / "report.html") as page:
        page.select_option("#y", "strength")
        click_point(page, 120, 2)
        assert "size 4 metal alloy" in details(page)
        click_point(page, 1, 0, "#parallel-plot")  # the heaviest, at the foot of the second axis
        assert "size 5 metal steel" in details(page)
        assert listed(page, "mass < 7", column=2) == ["30", "60"]


def test_one_objective(browser, write, tmp_path):
    study = write(BEAMS.replace('cost = "min"', ""))
    with visited(browser, reliopt.run(study, tmp_path / "run").folder / "report.html") as page:
        assert "2 designs tie for the highest strength" in page.inner_text("#answer")
        click_point(page, 6, math.sqrt(6))
        assert "fits is not met" in details(page)
        page.select_option("#scope", "all")
        assert listed(page, "size >= 5 and metal = alloy") == ["#2", "infeasible"]


def test_a_front_of_one_point_on_a_phone(browser, write, tmp_path):
    study = write(BEAMS.replace('strength = "max"', 'strength = "min"'))
    with visited(browser, reliopt.run(study, tmp_path / "run").folder / "report.html", width=390) as page:
        assert "One design is best in every objective" in page.inner_text("#answer")
        click_point(page, 120, 2)
        assert "dominated Variables size 4 metal alloy" in details(page)
        assert listed(page, "cost <= 20") == ["#1, best", "dominated"]
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_error_bars_and_the_models_figures(browser, write, cli, tmp_path):
    run_rigs(write, cli)
    with visited(browser, tmp_path / "run" / "report.html") as page:
        assert page.locator("#front-plot .yerror").count() == 6
        assert "0.99999" in page.locator("#front-plot .ytick").all_text_contents()
        page.click("#pictures button:has-text('highest availability')")
        assert page.inner_text("#picture-shelf figcaption") == "Mass at size 6 (rig)"
        page.wait_for_selector("#picture-shelf .bars .point")


def test_markup_stays_text(browser, write, cli, tmp_path):
    run_markup(write, cli)
    with visited(browser, tmp_path / "run" / "report.html") as page:
        assert page.inner_text("h1").startswith(MARKUP)
        assert page.locator("#designs td:nth-child(4)").all_text_contents() == PARTS
        assert "part = <r>&</r>" in page.locator("#front-plot .legendtext").all_text_contents()
        click_point(page, 6, math.sqrt(6))
        assert f"part {MARKUP}" in details(page)
        assert page.inner_text("#notes") == MARKUP
        for place in (
            ".tile:last-child",
            ".contrast",
            "#differences",
            "#designs thead",
            "#front-plot .ytitle",
        ):
            assert MARKUP in page.locator(place).first.text_content()
        assert page.locator("img, main b").count() == 0


def differences(page):
    return [row.split("\t") for row in page.locator("#differences > .scroll tr").all_inner_texts()]


def test_two_designs_stand_side_by_side_with_only_their_differences(browser, write, tmp_path):
    with visited(browser, reliopt.run(write(BEAMS + TODAY), tmp_path / "run").folder / "report.html") as page:
        assert differences(page)[:4] == [
            ["", "today (outside the space)", "#3, knee", "Change"],
            ["size", "7", "3", ""],
            ["metal", "alloy", "steel", ""],
            ["cost", "210", "30", "−180 (−86%)"],
        ]
        assert page.locator("#front-plot .annotation").all_text_contents() == ["today", "knee"]
        page.click("#designs tbody tr:nth-child(4)")
        page.click("#details button")
        assert [row[0] for row in differences(page)] == ["", "size", "cost", "strength", "mass"]
        page.select_option("#left", label="#4")
        assert page.inner_text("#differences") == "They do not differ."


def test_a_wide_table_keeps_its_variables_in_view_and_prints_on_a_few_pages(browser, tmp_path):
    study = {
        "sets": {"stage": ["inlet", "first", "second", "outlet"]},
        "variables": {
            "speed": {"min": 1, "max": 60, "step": 1, "label": "Speed", "unit": "rpm"},
            "units": {"for": "stage", "min": 1, "max": 2, "step": 1, "label": "Units"},
        },
        "metrics": {"cost": "speed**2 + sum(units for stage)"}
        | {f"metric_{n}": f"{n} / speed" for n in range(30)},
        "objectives": {"cost": "min", "speed": "max"},
    }
    with visited(browser, reliopt.run(study, tmp_path / "run").folder / "report.html", width=1300) as page:
        for place in ("#answer .repeated", "#details table"):
            assert {"Units", "inlet", "outlet"} <= set(page.inner_text(place).split())
        page.eval_on_selector("#listing .scroll", "box => box.scrollLeft = box.scrollWidth")
        for heading in ("Speed (rpm)", "Units", "metric_29"):
            box = page.locator(f"#designs th:has-text('{heading}')").bounding_box()
            assert 0 < box["x"] < box["x"] + box["width"] <= 1300
        assert page.evaluate("document.documentElement.scrollWidth") <= 1300

        width = page.locator("#front-plot .main-svg").first.get_attribute("width")
        assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 4
        assert len(listed(page)) == 60
        page.wait_for_selector(f"#front-plot .main-svg[width='{width}']:not([viewBox])")


def test_a_band_shows_the_doubt(browser, write, tmp_path):
    with visited(
        browser, reliopt.run(write(STORES), tmp_path / "run").folder / "report.html", width=390
    ) as page:
        band = page.eval_on_selector("#front-plot", "plot => plot.data[0]")
        assert (band["x"], band["y"], band["fill"]) == (
            [1, 2, 3, 3, 2, 1],
            [10, 20, 30, 30, 50, 70],
            "toself",
        )
        assert page.locator("#doubt .bars .point").count() == 3
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_sweep_plots_the_best_cost_with_its_switches(browser, tmp_path):
    study = {
        "constants": {"price": 1},
        "variables": {"kind": {"choices": ["<i>cheap", "lean"], "label": "Kind"}},
        "metrics": {"cost": "10 + price if kind == 'lean' else 3 * price"},
        "objectives": {"cost": "min"},
    }
    reliopt.sweep(study, "price=0:10", min="cost", report=tmp_path / "sweep.html")
    with visited(browser, tmp_path / "sweep.html", ready="body[data-drawn]") as page:
        best, switch = page.eval_on_selector(".plot", "plot => plot.data")
        assert best["y"] == pytest.approx([min(10 + price, 3 * price) for price in best["x"]])
        assert switch["x"] == pytest.approx([5, 5], abs=0.01) and switch["name"].endswith("Kind: lean")
        assert page.locator("main i").count() == 0
