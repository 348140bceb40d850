"""The manual is true: its examples run, its links lead somewhere, and what is generated is current."""

import json
import re
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import click
import jsonschema
import pytest

from reliopt.cli import main
from reliopt.extension import _hooks
from reliopt.formulas import FUNCTIONS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


WORKED = [
    "README.md",
    *(page.relative_to(ROOT).as_posix() for page in PAGES if page.parent.name == "jobs"),
    *(f"docs/{name}.md" for name in ("report", "sets", "uncertainty", "units", "writing-a-plugin")),
]


@pytest.mark.parametrize("page", WORKED)
def test_a_page_works_as_written(page, cli, write, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "studies", tmp_path / "studies")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "acme", raising=False)
    commands = 0
    for language, name, content in BLOCK.findall(text(page)):
        if name:
            write(content, name)
        elif language == "python":
            exec(compile(content, page, "exec"), {"__name__": "example"})
        # The installation itself is run by .ci/run.
        for command, shown in re.findall(
            r"(?:^\$ |&& \.venv/bin/)reliopt (.*)\n((?:(?!\$ |python3 ).*\n)*)", content, re.M
        ):
            result = cli(*shlex.split(command, comments=True))
            assert (result.exit_code, result.stderr) == (0, ""), command
            assert set(shown.splitlines()) - {"", "…"} <= set(result.stdout.splitlines()), command
            commands += 1
    assert commands


@pytest.mark.parametrize("folder", sorted(ROOT.glob("plugins/reliopt_*")), ids=lambda folder: folder.name)
def test_the_model_reference_is_current(cli, folder):
    plugin = folder.name.removeprefix("reliopt_")
    assert text(f"docs/models/{plugin}.md") == cli("models", plugin, "--markdown").stdout, (
        f"reliopt models {plugin} --markdown > docs/models/{plugin}.md"
    )


def test_the_schema_is_current_and_tells_right_from_wrong(cli):
    schema = json.loads(text("docs/study.schema.json"))
    assert schema == json.loads(cli("schema").stdout), "reliopt schema > docs/study.schema.json"
    validator = jsonschema.Draft202012Validator(schema)
    for study in [*ROOT.glob("studies/*/study.toml"), ROOT / "reliopt/cli/scaffolds/study/study.toml"]:
        validator.validate(tomllib.loads(text(study)))
    for wrong in (
        "[objectivs]",
        "[objectives]\na = 'least'",
        "[variables]\nx = { min = 1 }",
        "[models.a]\nx = 1",
    ):
        assert not validator.is_valid(tomllib.loads(wrong))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_pages_and_headings_that_exist(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", text(page))):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(linked), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_readme_leads_to_every_page():
    for page in PAGES[1:]:
        index = ROOT / ("docs/models.md" if page.parent.name == "models" else "README.md")
        assert f"({page.relative_to(index.parent).as_posix()})" in text(index)


def test_every_hook_function_command_option_and_example_is_in_the_manual():
    assert all(
        hook in text("docs/writing-a-plugin.md") for hook in dir(_hooks) if hook.startswith("reliopt_")
    )
    assert all(f"`{function}`" in text("docs/formulas.md") for function in FUNCTIONS)
    assert all(f"`{study.name}`" in text("docs/examples.md") for study in (ROOT / "studies").iterdir())
    manual, context = "".join(map(text, PAGES)), click.Context(main)
    for name in main.list_commands(context):
        assert f"`reliopt {name}" in text("docs/commands.md")
        for parameter in main.get_command(context, name).params:
            assert not isinstance(parameter, click.Option) or parameter.opts[0] in manual, parameter.opts


def test_the_example_of_a_study_from_python_works_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [(_, _, example)] = BLOCK.findall(text("docs/python.md"))
    exec(example, {"__name__": "example"})
