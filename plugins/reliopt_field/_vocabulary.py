"""The words in which people head their columns, and write that a unit failed or has not.

Patterns are for text that has been through `plain`, and headers for their `stem`.
"""

from __future__ import annotations

import re

from reliopt_field._sheet import is_missing, plain

# Read whenever they are there.
TIME_NAMES = ("time", "times", "time to failure", "hours", "наработка", "время", "state end time")
STATUS_NAMES = ("status", "censored", "suspended", "failed", "censor", "censoring", "is censored", "статус")
COUNT_NAMES = ("count", "counts", "quantity", "qty", "количество")

# Read if their cells bear it out, and nothing above is there.
TIME = re.compile(
    r"(?:(?:operating|running|run|service|total|failure|survival|exit|event|end) )?"
    r"(?:age|life|lifetime|time|hours|hrs|duration|ttf|km|kilomet(?:er|re)s|miles|mileage|distance|k?cycles)"
    r"(?: (?:in service|run|hours|hrs|h|km|miles|cycles|(?:to|at) (?:failure|exit|end|removal|event)))?"
    r"|пробег|возраст"
)
STATUS = re.compile(r"events?|outcome|observed|event observed|cnsr|state f or s|f or s|f/s")
COUNT = re.compile(r"number in state")
ENTRY = re.compile(
    r"(?:late |delayed )?entry(?: (?:age|time|hours))?"
    r"|(?:age|time|hours|km|mileage|cycles) (?:at|of|on) entry"
    r"|left truncat(?:ion|ed)(?: (?:age|time))?|truncation (?:age|time)"
)
LOWER = re.compile(
    r"(?:lower|left)(?: (?:bound|limit|time|age|end))?|(?:time|age|interval) (?:lower|left)"
    r"|last (?:inspected|inspection(?: (?:time|age))?|(?:(?:seen|known) )?(?:good|working|ok))"
)
UPPER = re.compile(r"(?:upper|right)(?: (?:bound|limit|time|age|end))?|(?:time|age|interval) (?:upper|right)")

# Never read unasked: they bring a warning, or a suggestion.
PERHAPS_STATUS = re.compile(r"status|state|event|outcome|result|cens|cnsr|suspen|reason|состояние")
PERHAPS_WORK = re.compile(r"why|type|kind|cause|categor|class|activity|action|work|code|descr|вид|причин")
PERHAPS_COUNT = re.compile(
    r"n|num|number|freq|frequency|(?:number|no\.?) (?:of|in) .*|.*\b(?:count|qty|quantity)\b.*|n .*"
    r"|(?:(?:number|no\.?|units) )?(?:inspected|tested|checked|examined)|(?:batch|sample|lot) size|weight"
)
PLURAL = re.compile(r"[a-z]{2,}[^sui\W\d]s")
NO_THINGS = re.compile(
    r"(?:hour|hr|minute|min|second|sec|day|week|month|year|cycle|mile|kilomet..|start|amp|volt)s"
)
PERHAPS_FOUND = re.compile(
    r"(?:(?:n|num|number|no\.?|units)(?: of)? )?(?:found )?"
    r"(?:failed|failures|fails|found|cracked|defectives?|bad)"
)
PERHAPS_ENTRY = re.compile(
    r"\bent(?:ry|er|ered)\b|trunc|first (?:seen|observed)|^(?:initial|start(?:ing)?) (?:age|hours)"
    r"|(?:age|hours|km|mileage) (?:at|when|on) (?:the )?(?:start|first|begin|purchase|acqui|enrol|install)"
)
PERHAPS_FROM = re.compile(r"(?:(?:interval|time|age) |t ?)?(?:start|from|begin)(?: time)?|(?:t|time) ?[01]")
PERHAPS_LOWER = re.compile(rf"^(?:lower|left|last|prev(?:ious)?)\b|^(?:t?l|low|lo|{PERHAPS_FROM.pattern})$")
PERHAPS_UPPER = re.compile(
    r"^(?:upper|right|found|first (?:found|failed|bad))\b"
    r"|^(?:(?:(?:interval|time|age) |t ?)?(?:end|to|stop)(?: time)?|(?:t|time) ?2|t?r|u|high|hi)$"
)
PERHAPS_STRESSES = (
    (re.compile(r"temp(?!o|l)|^deg ?[cfk]\b|celsius|kelvin|fahrenheit|°[cf]|темп|^t \([ck]\)"), "arrhenius"),
    (
        re.compile(r"volt|\b[km]?v\b|stress|\bload|pressure|current \(|torque|\bmpa\b|vibration|напряж"),
        "power",
    ),
    (re.compile(r"humid|\brh\b"), "exponential"),
)
PERHAPS_ASSET = re.compile(
    r"asset|equip|machine|\btag\b|serial|\bunit\b|vehicle|func\w* ?loc|motor|pump|\bitem|device|объект|оборуд"
)
PERHAPS_PART = re.compile(r"part|component|subsystem|position|узел")
PERHAPS_ORDER = re.compile(r"order|\bwo\b|ticket|\bjob\b|notif")
PERHAPS_START = re.compile(
    r"install|start|commission|in service|fitted|\bfrom\b|\b(?:in|on)\b|begin|ввод|установ"
)
PERHAPS_END = re.compile(
    r"remov|\bend|fail|retire|decomm|\b(?:out|off|to|until)\b|replac|stop|scrap|снят|отказ"
)
PERHAPS_MAKE = re.compile(r"vendor|supplier|make|manufact|brand|model|grade|material|design|version|batch")

TIME_UNITS = {
    "s": r"sec(?:ond)?s?", "min": r"min(?:ute)?s?", "day": r"days?|сут|дни", "week": r"weeks?",
    "month": r"months?", "yr": r"years?|yrs?|лет",
}  # fmt: skip
# 'Mileage' is as often in km as in miles, so it stands for itself.
MEASURES = {
    "km": r"kms?|kilomet(?:er|re)s?|км", "miles": r"miles", "kcycles": r"k ?cycles|kilocycles",
    "cycles": r"cycles?|циклы", "revolutions": r"revolutions|revs", "mileage": r"mileage|odometer|пробег",
    "distance": r"distance", "operations": r"operations|actuations", "starts": r"starts",
    "landings": r"landings",
}  # fmt: skip

FAILED = {
    "f", "fail", "failed", "failure", "failures", "broken", "event", "uncensored", "breakdown", "corrective",
    "corrective maintenance", "отказ", "отказал",
}  # fmt: skip
FAILED_BY = {"left censored"}
FAILED_BETWEEN = {"interval", "interval censored"}
SUSPENDED = {
    "s", "c", "susp", "suspend", "suspended", "suspension", "suspensions", "cens", "censor", "censored",
    "right censored", "running", "still running", "working", "operating", "in service", "survived",
    "survivor", "unfailed", "not failed", "no failure", "ok", "runout", "run out", "работает", "исправен",
    "в работе", "приостановка", "приостановлен", "цензурировано", "pass", "passed",
}  # fmt: skip
PLANNED = re.compile(
    r"(?:pm|ppm|preventive|preventative|planned|scheduled|upgraded?|overhaul(?:ed)?)"
    r"(?: (?:maintenance|replacement|removal|renewal|overhaul|change))?"
)
OTHER_REMOVAL = re.compile(
    r"\b(?:pm|ppm|prevent\w+|(?<!non )(?<!not )(?:planned|scheduled)|upgrade\w*|overhaul\w*|retire\w*|sold"
    r"|decommission\w*|relocat\w*|transferred|obsolete|modification|convenience|end of (?:test|study|lease)"
    r"|no (?:fault|defect)(?: found)?|nff|time expired|inspection)\b|^(?:removed|installed|active|alive)$"
)
PERHAPS_FAILED = re.compile(
    r"(?<!un)(?<!no )(?<!not )(?:fail|fault)|break|broke|correct|emerg|^cm$|unplan|unsched|dead"
)
RENEWS_NOTHING = re.compile(r"inspect|check|lubric|greas|clean|calibrat|reading|survey|cancel|monitor|осмотр")
YES = {"1", "true", "yes", "y", "да", "истина"}
NO = {"0", "false", "no", "n", "нет", "ложь"}
SAYS_SUSPENDED = re.compile(
    r"(?<!un)(?<!not )(?<!non )(?:cens|cnsr|susp|surviv|цензур|приостан)"
    r"|running|working|in service|(?:not |un)fail"
)
SAYS_FAILED = re.compile(r"(?<!un)(?<!not )fail|отказ")
PLAIN_FLAG = re.compile(
    r"(?:(?:is|has) )?"
    r"(?:fail|failed|failure|right censored|suspension|(?:still )?running|survived|censored)\??"
    r"(?: (?:flag|y/n))?"
)
# Under these, some programs write 1 for a failure and others for a suspension.
TWO_WAY_FLAG = re.compile(
    r"flag|c|cens|indicator|(?:cens|censor|censoring) (?:flag|indicator|ind|code|status)"
)
LEGEND = re.compile(r"(?<!\d)([01]) ?[=:] ?([^\d,;)\]]+)")


def stem(header: str) -> str:
    """A header in plain words, without what it has in brackets: 'EntryAge (yr)' gives 'entry age'."""
    return plain(
        re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-z])\.(?=[a-z])", " ", re.sub(r"[(\[].*", "", header) or header)
    )


def unit_word(header: str, units: dict[str, str]) -> str | None:
    """The first of `units` that the header names without brackets."""
    return next((unit for unit, words in units.items() if re.search(rf"\b(?:{words})\b", stem(header))), None)


def code(cell: str) -> str:
    """A cell of a status, as it is compared: a number without its empty decimals, or plain words."""
    number = re.fullmatch(r"(-?\d+)(?:[.,]0*)?", cell)
    return number[1] if number else plain(cell)


def is_status_word(cell: str) -> bool:
    word = plain(cell)
    return word in FAILED or word in SUSPENDED or word in FAILED_BY or PLANNED.fullmatch(word) is not None


def is_flag(cell: str) -> bool:
    return code(cell) in YES or code(cell) in NO


def is_no_cause(cell: str) -> bool:
    """Whether a cell in a column of causes says that there was no failure. A letter may name a cause."""
    word = plain(cell)
    if is_missing(cell) or word in ("", "none") or (len(cell) > 1 and word in SUSPENDED):
        return True
    return OTHER_REMOVAL.search(word) is not None and not PERHAPS_FAILED.search(word)
