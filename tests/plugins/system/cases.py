"""Invented plants with known answers, in cases.json, as the inputs of the models.

The answers come from a plain Markov solver that shares nothing with reliopt, from closed forms, and from the
renewal equation on a fine grid; each was checked by a second method. Times are in hours. Unless a case says
otherwise, units go on failing while the plant is down.
"""

import json
import math
from pathlib import Path

from reliopt.life import exponential, fixed, lognormal, weibull

CASES = {case["id"]: case for case in json.loads(Path(__file__).with_name("cases.json").read_text("utf-8"))}


def named(*kinds):
    return [name for name in CASES if name[0] in kinds]


def horizon_of(key):
    """For a key of a case's values."""
    return None if key == "long_run" else float(key.split("_")[2])


def _time(mean):
    return exponential(1 / mean) if mean else 0


def _block(name, group):
    if "weibull_scale" in group:
        life = weibull(group["weibull_scale"], group["weibull_shape"])
        return {
            "name": name,
            "life": life,
            "repair": lognormal(group["repair_log_mean"], group["repair_log_sd"]),
        }
    block = {"name": name, "life": _time(group["mttf"]), "repair": _time(group["mttr"])}
    block |= {key: group[key] for key in ("count", "needed", "capacity") if key in group}
    if "run" in group:
        block |= {"standby": "cold", "start_failure": group.get("fail_to_start", 0)}
    if "warm" in group:
        block |= {"standby": "warm", "standby_stress": group["warm"]}
    if "load" in group:
        block["load_sharing"] = math.log2(group["load"]["1"])
    if group.get("pooled"):
        block["store"] = "pool"
    return block


def _text(node):
    return node if isinstance(node, str) else f"{node[0]}({', '.join(map(_text, node[1:]))})"


def plant(name):
    given = CASES[name]["inputs"]
    if name[0] == "g":
        block = {"name": "channels", "life": exponential(given["rate"]), "repair": 0}
        block |= {"count": given["n"], "needed": given["k"], "beta_factor": given["beta"]}
        block |= {"test_interval": given["interval"], "test_coverage": given["coverage"]}
        return {"blocks": [block], "horizon": given["interval"] * given["intervals_to_renewal"]}
    if name[0] == "k":
        block = {"name": "unit", "life": weibull(given["scale"], given["shape"]), "repair": 0}
        block |= {"restoration": 1 - given["q"], "kijima": given["kijima"]}
        return {"blocks": [block], "horizon": given["horizon"]}
    blocks = [_block(*each) for each in given["groups"].items()]
    inputs = {"crews": given.get("crews"), "stop_when_down": given.get("stop_when_down", False)}
    if "train-stops" in name:
        return inputs | {"blocks": [{"name": "trains", "count": 2, "parts": blocks[:3]}]}
    if "pool" in given:
        lead_time = (fixed if "fixed" in name else _time)(given["pool"]["lead_time"])
        inputs["stores"] = [{"name": "pool", "spares": given["pool"]["stock"], "lead_time": lead_time}]
    return inputs | {"blocks": blocks, "structure": _text(given["structure"])}
