import math
import re
import sys

import pytest
from pydantic import ValidationError

from reliopt import File, Infeasible, InputError, RelioptError
from reliopt.errors import gist
from reliopt_external import Command

PREAMBLE = """
import json, os, pathlib, sys
def answer(**outputs):
    pathlib.Path("output.json").write_text(json.dumps(outputs))
"""


def program(source, *arguments, files=(), **inputs):
    script = File("solver.py", (PREAMBLE + source).encode())
    return Command(command=["{{python}}", "-S", "solver.py", *arguments], files=[script, *files], **inputs)


def test_inputs_go_in_and_outputs_come_back_unchanged(work):
    inputs = {"width": 0.1 + 0.2, "teeth": 17, "steel": "40Х", "hard": True, "copy": {"a": [1, 2]}, "_x": 1}
    result = program("answer(**json.load(open('input.json')))", inputs=inputs).evaluate()
    assert dict(result.model_extra) == inputs
    assert type(result.teeth) is int
    assert not list(work.iterdir())


def test_a_users_text_stays_one_argument():
    text = "a b; echo $HOME `id` > x | {{python}} *"
    model = program(
        "answer(seen=sys.argv[1:])", "{{text}}", "--n={{ n }}", "{x}", inputs={"text": text, "n": 2}
    )
    assert model.evaluate().seen == [text, "--n=2", "{x}"]


def test_a_template_keeps_its_encoding_and_line_ends():
    deck = "* Сталь {a}\r\nW={{w}} [{{w:8.2f}}] N={{n:3d}} {{{w}}} {{1, 2}}\r\n"
    model = program(
        "answer(deck=open('deck/a.inp', 'rb').read().decode('cp1251'))",
        template=File("deck/a.inp.template", deck.encode("cp1251")),
        inputs={"w": 1.5, "n": 4.0},
    )
    assert model.evaluate().deck == "* Сталь {a}\r\nW=1.5 [    1.50] N=  4 {1.5} {{1, 2}}\r\n"


def test_no_file_is_written_outside_the_folder(tmp_path):
    names = [
        "../up.txt",
        "a/../../../far.txt",
        "..\\back.txt",
        f"{tmp_path}/root.txt",
        "C:drive.txt",
        "./m/in.txt",
    ]
    model = program(
        "answer(seen=[path.as_posix() for path in pathlib.Path().rglob('*.txt')])",
        files=[File(name, b"x") for name in names],
        template=File("../deck.txt.template", b"x"),
    )
    expected = {"up.txt", "far.txt", "back.txt", "root.txt", "drive.txt", "m/in.txt", "deck.txt"}
    assert set(model.evaluate().seen) == {*expected, "stdout.txt", "stderr.txt"}
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_names_of_files_and_the_environment_can_be_chosen():
    model = program(
        "print(json.dumps({'x': json.load(open('in/a.json'))['x'], 'key': os.environ['KEY']}))",
        inputs={"x": 3},
        input_file="in/a.json",
        output_file="stdout.txt",
        environment={"KEY": "k"},
    )
    assert model.evaluate().model_extra == {"x": 3, "key": "k"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a #! line")
@pytest.mark.parametrize("name", ["solve", "./solve"])
def test_a_declared_file_can_be_the_program(name):
    script = File("solve", b"#!/bin/sh\necho '{\"x\": 1}' > output.json\n")
    assert Command(command=[name], files=[script]).evaluate().x == 1


def test_a_program_can_call_a_design_infeasible(work):
    with pytest.raises(Infeasible, match="buckles") as verdict:
        program("answer(infeasible='it buckles', infeasible_by=0.25)").evaluate()
    assert verdict.value.by == 0.25
    assert not list(work.iterdir())
    assert program("answer(infeasible=False, x=1)").evaluate().model_extra == {"x": 1}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("answer(x=1); sys.stderr.write('noise\\n' * 10**5 + '\\x1b[31mno mesh'); sys.exit(3)", "status 3"),
        ("print('no mesh')", 'wrote no output.json, and last said "no mesh"'),
        ("open('output.json', 'w').write('{x: 1')", "not JSON"),
        ("open('output.json', 'w').write('[' * 10**5)", "not JSON"),
        ("open('output.json', 'w').write('[1]')", "not a JSON object"),
        ("answer(infeasible=True, infeasible_by='far')", "infeasible_by as 'far'"),
        ("input()", "EOFError"),
    ],
)
def test_a_failure_says_why_and_keeps_its_folder(work, source, message):
    with pytest.raises(RelioptError, match=message) as failure:
        program(source).evaluate()
    (folder,) = work.iterdir()
    assert str(folder.resolve()) in str(failure.value)
    assert len(str(failure.value)) < 300 + len(str(folder))
    assert "\x1b" not in str(failure.value)
    assert {path.name for path in folder.iterdir()} >= {"solver.py", "input.json", "stderr.txt"}


def test_like_failures_count_together_though_each_has_its_folder(work):
    reasons = set()
    for _ in range(2):
        with pytest.raises(RelioptError, match=r"status 1.*OSError: no mesh in") as failure:
            program("raise OSError('no mesh in ' + os.getcwd())").evaluate()
        reasons.add(gist(str(failure.value)))
    assert len(reasons) == 1
    assert len(list(work.iterdir())) == 2


@pytest.mark.parametrize("name", ["no-such-solver", "python solver.py", "./solver"])
def test_a_missing_program_is_named(work, name):
    with pytest.raises(InputError, match=f"found no program '{name}'"):
        Command(command=[name]).evaluate()
    assert not list(work.iterdir())


def test_a_batch_file_gets_nothing_that_its_shell_would_act_on():
    with pytest.raises(InputError, match="batch file"):
        Command(command=["go.bat", "a & b"], files=[File("go.bat", b"")]).evaluate()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"template": File("t", b"\n{{widht}}")},
            "t, line 2: {{widht}}: there is no input 'widht'; did you mean 'width'",
        ),
        ({"template": File("t", b"{{width.__class__}}")}, "there is no input"),
        ({"template": File("t", b"{{width:d}}")}, "found 1.5, which the format 'd' cannot show"),
        ({"template": File("t", b"{{width:999999999f}}")}, "below 1000"),
        ({"template": File("t", "{{width}}".encode("utf-16"))}, "not UTF-16"),
        ({"command": ["{{pyhton}}"]}, "did you mean 'python'"),
        ({"command": [""]}, "needs a name"),
        ({"command": "solver input.json"}, "list"),
        ({"files": [File("output.json", b"{}")]}, "two files"),
        ({"files": [File("../a", b""), File("A", b"")]}, "two files"),
        ({"files": [File("a/b", b""), File("a", b"")]}, "two files"),
        ({"files": [File("..", b"")]}, "cannot be the name"),
        ({"files": [File(".. /a", b"")]}, "cannot be the name"),
        ({"output_file": "../output.json"}, "inside the program's folder"),
        ({"input_file": "/input.json"}, "inside the program's folder"),
        ({"inputs": {"x": [math.inf]}}, "inputs.x: JSON cannot hold [inf]"),
        ({"inputs": {"python": "sh"}}, "kept for the running Python"),
    ],
)
def test_bad_input_shows_before_anything_runs(changes, message):
    with pytest.raises(ValidationError, match=re.escape(message)):
        Command(**{"command": ["solver"], "inputs": {"width": 1.5}, **changes})
