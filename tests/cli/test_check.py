"""`reliopt check` on the motor study with one slip after another."""

import random
import re
import shutil
from pathlib import Path

import pytest

import reliopt

STUDIES = Path(__file__).parents[2] / "studies"
COST = '"winding_cost.mean + bearing_cost.mean"'
VARIABLES = "[variables]\n"


@pytest.fixture
def motor(tmp_path):
    return Path(shutil.copytree(STUDIES / "motor", tmp_path / "motor")) / "study.toml"


def edit(study, old, new):
    """Make a change, and give the line at which it ends."""
    text = study.read_text(encoding="utf-8")
    assert old in text
    study.write_text(text.replace(old, new, 1), encoding="utf-8")
    return (text[: text.index(old)] + new.rstrip("\n")).count("\n") + 1


SLIPS = [
    ("[objectives]", "[objectivs]", "did you mean 'objectives'"),
    ("[variables]\n", "[varaibles]\n", "did you mean 'variables'"),
    ('key = "part"', 'kye = "part"', "did you mean 'key'"),
    ('catalogue = "bearings', 'catalog = "bearings', "did you mean 'catalogue'"),
    ('key = "part"', 'key = "prat"', "did you mean 'part'"),
    ('"motor.winding"', '"motor.windng"', "did you mean 'motor.winding'"),
    ('temperature = "=', 'temprature = "=', "did you mean 'temperature'"),
    ("bearing.price *", "bearing.prise *", "did you mean 'price'"),
    ("* dollars_per_euro", "* dollar_per_euro", "did you mean 'dollars_per_euro'"),
    ("winding_cost.mean", "winding_cost.maen", "did you mean 'mean'"),
    ('cost = "min"', 'cots = "min"', "did you mean 'cost'"),
    ('cost = "min"', 'cost = "least"', 'expected "min" or "max"'),
    ("rate_at_limit = 1e-3", "rate_at_limit = 1e-3 /h", "not valid TOML"),
    ("quantity = 2", "quantity =\xa02", "no-break space"),
    ("bearings-62xx.csv", "bearings-62x.csv", "no such file; did you mean 'bearings-62xx.csv'"),
    (VARIABLES, VARIABLES + "x = { min = 5, max = 1 }\n", "reversed"),
    (VARIABLES, VARIABLES + "x = { min = 0, max = 1, log = true }\n", "above 0"),
    (VARIABLES, VARIABLES + "x = { min = 0, max = 1, step = 0 }\n", "step above 0"),
    (VARIABLES, VARIABLES + "x = { min = 0, max = inf }\n", "finite"),
    (VARIABLES, VARIABLES + "x = { min = 0, max = 1, step = 1e-12 }\n", "more than 1,000,000,000 values"),
    (VARIABLES, VARIABLES + "x = { choices = [] }\n", "one or more"),
    (VARIABLES, VARIABLES + "x = { choices = [1, 1] }\n", "twice"),
    (VARIABLES, VARIABLES + "mission = { min = 0, max = 1 }\n", "already used in [constants]"),
    ('key = "part"', 'key = "part", where = "rating > 100"', "no row"),
    ('horizon = "=mission"', 'horizon = "10 kg"', "'kg' cannot be converted to h"),
    ('horizon = "=mission"', 'horizon = "mission"', "a formula starts with '='"),
    ('life = "=winding"', 'life = "winding"', "a formula starts with '='"),
    ('life = "=winding"', 'life = "=weibull(-1, 2)"', "scale"),
    ('life = "=winding"', 'life = "=bearing.price"', "where a life is needed"),
    ("quantity = 2", "quantity = -1", "found -1"),
    ("quantity = 2", "options = {}", "reserved"),
    (COST, '"cost + 1"', "cycle: cost -> cost"),
    ('"1e6 / 1200 / 60"', '"cost"', "mission -> cost -> winding_cost -> mission"),
    (COST, '"bearing.price^2"', "write ** for a power"),
    (COST, '"bearing * 2"', "bearing.COLUMN"),
    (COST, '"winding_cost"', "winding_cost.mean"),
    (COST, "\"__import__('os')\"", "unknown function '__import__'"),
    (COST, "\"__import__('os').system('true')\"", "unexpected '.'"),
    (COST, '"[x for x in (1, 2)]"', "unexpected '['"),
    (COST, '"(lambda: 1)()"', "unexpected ':'"),
    (COST, '"winding_cost.__class__"', "no output '__class__'"),
    (COST, '"' + "(" * 9000 + "1" + ")" * 9000 + '"', "nested more than 100 deep"),
    ("[objectives]", '[constraints]\nc = "cost == 2700"\n[objectives]', "give a range"),
    ("[objectives]", '[constraints]\nc = "cost"\n[objectives]', "a constraint is one comparison"),
    ('reliability = "max"', 'reliability = "max"\n[search]\nevaluation = 5', "did you mean 'evaluations'"),
    ('reliability = "max"', 'reliability = "max"\n[search]\nevaluations = 1e9', "less than or equal to"),
    ('reliability = "max"', 'reliability = "max"\n[search]\nmethod = "nsga"', "did you mean 'nsga"),
    ('reliability = "max"', 'reliability = "max"\n[search]\nmethod = "ga"', "one objective"),
    ("title =", "format = 2\ntitle =", "reads format 1"),
]


@pytest.mark.parametrize(("old", "new", "cause"), SLIPS, ids=[slip[1][-30:] for slip in SLIPS])
def test_one_slip_gives_one_error_with_its_line(cli, motor, old, new, cause):
    line = edit(motor, old, new) - (new.endswith("\n[objectives]") or new.startswith("format"))
    result = cli("check", "motor")
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert len(result.stderr) < 400
    found = re.findall(r"^error: motor/study\.toml, line (\d+)", result.stderr, re.MULTILINE)
    assert found == [str(line)] or (found and "cycle" in result.stderr)


def test_all_errors_come_in_one_go(cli, motor):
    lines = [
        edit(motor, 'temperature = "=temperature"', 'temperature = "150 kg"'),
        edit(motor, "rate_at_limit =", "rate_at_limt ="),
        edit(motor, "discount_rate = 0.05", "discount_rate = -5"),
        edit(motor, "bearing.price *", "bearing.prise *"),
        edit(motor, "winding_cost.std**2", "winding_cost.std^2"),
        edit(motor, 'reliability = "max"', 'reliabilty = "max"'),
    ]
    assert re.findall(r"line (\d+)", cli("check", motor).stderr) == [str(line) for line in lines]


def test_a_sound_study_gets_its_size_and_method(cli, motor):
    result = cli("check", motor)
    assert result.exit_code == 0
    assert "30 designs" in result.stdout
    assert "exhaustive" in result.stdout


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"x = " + b"[" * 50_000, "TOML"),
        (b"\x00\x01\xff\xfe\x80", "study.toml"),
        (b"#" * 6_000_000, "the limit is 5 MB"),
        (b"[variables]\n" + b"".join(b"x%d = 1\n" % index for index in range(1001)), "the limit is 1,000"),
    ],
    ids=["deep", "binary", "large", "wide"],
)
def test_what_is_no_study_is_refused(cli, tmp_path, content, cause):
    (tmp_path / "study.toml").write_bytes(content)
    result = cli("check", ".")
    assert result.exit_code == 2
    assert cause in result.stderr


def test_control_characters_do_not_reach_the_terminal(cli, write):
    assert "\\x1b[2J" in cli("check", write('title = "\\u001b[2J"\nmetrics.a = 1')).stdout


ODD_VALUES = [
    "-1",
    "0",
    "1e400",
    "nan",
    "9" * 400,
    "true",
    '""',
    '"="',
    '"=1/0"',
    '"=nothing"',
    '"."',
    '"\\u0000"',
]
ODD_VALUES += [
    "[]",
    "[[1]]",
    "[{}]",
    "{}",
    "{ a = 1 }",
    "{ file = 3 }",
    "1979-05-27",
    '"=weibull(1, 2)"',
    '"study.toml"',
]
ODD_VALUES += ['"=min"', "\"='a'\"", '["=1", "a"]', '"5 kg"', '"=1e308 * 10"']


@pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")
@pytest.mark.parametrize("example", ["motor", "hydraulic", "spur-gear"])
def test_damaged_studies_give_only_clear_errors(tmp_path, example):
    folder = Path(shutil.copytree(STUDIES / example, tmp_path / example))
    originals = {path: path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.toml"))}
    rng, refused = random.Random(example), 0
    for _ in range(120):
        path = rng.choice([*originals, folder / "study.toml", folder / "study.toml"])
        text = originals[path]
        start = rng.randrange(len(text))
        value = rng.choice(list(re.finditer(r'(?<= = )("[^"]*"|[\d.e-]+|\{[^}]*\})', text)))
        damaged = [
            text[:start] + text[start + rng.randint(1, 30) :],
            text[:start] + rng.choice("\"[]{}=.,#\n'x") + text[start:],
            *[text[: value.start()] + rng.choice(ODD_VALUES) + text[value.end() :]] * 3,
        ]
        path.write_text(rng.choice(damaged), encoding="utf-8")
        try:
            reliopt.check(folder)
        except reliopt.InputError as error:
            refused += 1
            assert all(".toml" in problem and len(problem) < 700 for problem in error.problems), error
        path.write_text(text, encoding="utf-8")
    assert refused > 60


@pytest.mark.parametrize("text", ["", "# nothing yet", 'title = "Pumps"'])
def test_an_empty_study_is_an_error(cli, write, text):
    result = cli("check", write(text))
    assert result.exit_code == 2 and "the study is empty" in result.stderr
