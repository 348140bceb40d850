"""The paper's six-speed gearbox, with illustrative routes, spectra and strengths."""

from contextlib import contextmanager

from reliopt.errors import redirect_warnings

NAMES = ("0", "1", "2", "3", "4", "5", "R")
BUILT_WIDTHS = (35, 44, 32, 31, 27.5, 32.5, 57)
BUILT_CAPACITIES = (1000, 746, 683, 849, 659, 825, 776)
RATIOS = (1.608, 4.167, 2.425, 1.430, 1.116, 2.212, 3.918)
TORQUE_RATIOS = (1, 1.608, 1.608, 1.608, 1.441, 0.727, 1.608)
SPECTRA = ("light", "very_light", "very_light", "light", "heavy", "heavy", "light")

GEAR_NAMES = ("I", "II", "III", "IV", "V", "VI", "R")
GEAR_RATIOS = (6.7, 3.9, 2.3, 1.441, 0.727, 1, 6.3)
PATHS = ("0 + 1", "0 + 2", "0 + 3", "0 + 4", "0 + 5", "", "0 + R")
ROUTES = {
    "mountain": (2, 10, 25, 30, 12, 20.8, 0.2),
    "flat": (0.5, 2, 8, 22, 30, 37.4, 0.1),
    "highway": (0.1, 0.4, 1.5, 5, 53, 39.95, 0.05),
}


def rows(**columns):
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def route_rows(routes):
    return [{"name": name, **dict(zip(GEAR_NAMES, shares, strict=True))} for name, shares in routes.items()]


def duty(**changes):
    return {
        "gears": rows(name=GEAR_NAMES, ratio=GEAR_RATIOS, pairs=PATHS),
        "routes": route_rows(ROUTES),
        "mix": dict.fromkeys(ROUTES, 1 / 3),
        "distance": 1e6,
        "revolutions_per_km": 1592,
        **changes,
    }


def pairs(changes=None):
    """The table of pairs; `changes` has cells to set, by the name of the pair."""
    table = rows(name=NAMES, width=BUILT_WIDTHS, ratio=RATIOS, torque_ratio=TORQUE_RATIOS, spectrum=SPECTRA)
    return [row | (changes or {}).get(row["name"], {}) for row in table]


def gearbox(**changes):
    return {
        "pairs": pairs(),
        "duty": duty(),
        "centre_distance": 125,
        "stress_10": 1300,
        "stress_90": 1650,
        "contact_factor": 360,
        "load_factor": 1.3,
        "pair_reliability": 0.99,
        **changes,
    }


def known_pairs():
    return rows(name=NAMES, width=BUILT_WIDTHS, capacity=BUILT_CAPACITIES)


def in_order(by_pair):
    return [by_pair[name] for name in NAMES]


@contextmanager
def listening():
    heard = []
    with redirect_warnings(heard.append):
        yield heard
