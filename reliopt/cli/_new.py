"""`reliopt new`."""

from __future__ import annotations

import importlib.util
import keyword
import re
from collections.abc import Mapping
from pathlib import Path
from string import Template

import click

from reliopt.cli._terminal import say
from reliopt.errors import InputError, RunError, suggest

_SCAFFOLDS = Path(__file__).with_name("scaffolds")


@click.group()
def command() -> None:
    """Start a study or a plugin that already works."""


@command.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--from", "example", metavar="EXAMPLE", help="Copy a bundled example; a wrong name lists them.")
def study(folder: Path, example: str | None) -> None:
    """Write a commented study, or copy an example."""
    known = examples()
    if example is not None and example not in known:
        raise InputError(f"--from: there is no example '{example}'; {suggest(example, known)}")
    _create(folder, _contents(_SCAFFOLDS / "study" if example is None else known[example]))
    needs_consent = b"external.command" in (folder / "study.toml").read_bytes()
    say(f"Wrote {folder / 'study.toml'}. Next:")
    say(f"  reliopt run {_argument(folder)}" + (" --allow-commands" if needs_consent else ""))


@command.command()
@click.argument("folder", metavar="DIR", type=Path)
def plugin(folder: Path) -> None:
    """Write an installable plugin, named after its folder."""
    package = _package_name(folder)
    names = {"package": package, "distribution": package.replace("_", "-")}
    files = {
        path.removesuffix(".in").replace("/package/", f"/{package}/"): Template(text.decode())
        .substitute(names)
        .encode()
        for path, text in _contents(_SCAFFOLDS / "plugin").items()
    }
    _create(folder, files)
    say(f"Wrote the plugin '{package}', with the model {package}.beam. Next:")
    say(f"  python -m pip install -e {_argument(folder.resolve())}\n  reliopt run {_argument(folder)}")


def examples() -> dict[str, Path]:
    """The bundled studies: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "studies"
    return {path.parent.name: path.parent for path in sorted(folder.glob("*/study.toml"))}


def _package_name(folder: Path) -> str:
    from importlib import metadata

    name = re.sub(r"[-. ]+", "_", folder.resolve().name).lower()
    if not re.fullmatch(r"[a-z]([a-z0-9_]*[a-z0-9])?", name) or keyword.iskeyword(name):
        raise InputError(
            f"{folder}: '{name}' cannot name a Python package; "
            "use a letter from a to z, then letters, digits and underscores"
        )
    module = importlib.util.find_spec(name)
    if (module is not None and module.origin) or name in metadata.entry_points(group="reliopt").names:
        raise InputError(
            f"{folder}: an installed plugin or Python module is called '{name}'; choose another name"
        )
    return name


def _contents(source: Path) -> dict[str, bytes]:
    paths = (path.relative_to(source) for path in sorted(source.rglob("*")) if path.is_file())
    kept = (path for path in paths if not {"runs", "__pycache__"} & set(path.parts))
    return {path.as_posix(): (source / path).read_bytes() for path in kept}


def _create(folder: Path, files: Mapping[str, bytes]) -> None:
    try:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: this is a file, expected a folder")
        taken = [name for name in files if (folder / name).exists()]
        if taken:
            raise InputError(f"{folder}: it already holds {', '.join(taken)}; nothing was written")
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
    except OSError as error:
        raise RunError(f"{folder} cannot be written: {error.strerror}") from error


def _argument(path: Path) -> str:
    return f'"{path}"' if re.search(r"[^\w./\\:-]", str(path)) else str(path)
