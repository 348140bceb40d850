"""The diagram of a plant."""

import itertools

import pytest

from reliopt.life import exponential
from reliopt.report import Section, write_page
from reliopt_system import Exact
from tests.report.browser import opened


def diagram(names, **inputs):
    blocks = [{"name": name, "life": exponential(1e-3), "repair": 5, "count": name != "c"} for name in names]
    model = Exact(
        blocks=[each | {"count": int(each["count"])} for each in blocks], stop_when_down=False, **inputs
    )
    return model.figures(model.evaluate())[0]


def boxes(figure):
    return [
        box for series in figure.series[1:] for box in zip(series.labels, series.x, series.y, strict=True)
    ]


def test_series_runs_across_and_parallel_down():
    places = {label: (x, y) for label, x, y in boxes(diagram("abc", structure="series(a, parallel(b, c))"))}
    a, b, c = places["a"], places["b"], places["c\nabsent"]
    assert a[0] < b[0] == c[0]
    assert b[1] > a[1] > c[1]


@pytest.mark.parametrize(
    "inputs",
    [
        {"names": [f"b{n}" for n in range(300)]},
        {
            "names": "abcde",
            "structure": "series(k_of_n(2, a, series(b, c), d), e, parallel(a, series(d, e)))",
        },
        {  # a million boxes, if it were all drawn
            "names": "ab",
            "structure": "g0",
            "groups": {f"g{n}": f"parallel(g{n + 1}, g{n + 1})" for n in range(20)} | {"g20": "series(a, b)"},
        },
    ],
)
def test_boxes_are_few_enough_to_read_and_never_overlap(inputs):
    figure = diagram(**inputs)
    assert len(boxes(figure)) <= 50
    for (_, x, y), (_, other_x, other_y) in itertools.combinations(boxes(figure), 2):
        assert max(abs(x - other_x), abs(y - other_y)) > 0.99
    assert all(figure.x.limits[0] < x < figure.x.limits[1] for _, x, _ in boxes(figure))


def test_a_name_stays_text_in_the_page(tmp_path):
    write_page(tmp_path / "page.html", "Plant", [Section("Plant", [diagram(["<b>a</b> %{x}", "c"])])])
    with opened(tmp_path / "page.html") as page:
        assert page.locator(".textpoint").all_text_contents() == ["<b>a</b> %{x}", "cabsent"]
