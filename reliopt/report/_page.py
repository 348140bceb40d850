"""Fills a template, and writes it as one file that needs nothing else."""

from __future__ import annotations

import importlib.util
import itertools
import math
import numbers
import os
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reliopt._version import __version__
from reliopt.arguments import checked
from reliopt.errors import InputError, RunError
from reliopt.extension import Figure
from reliopt.report._plotly import to_plotly
from reliopt.report._sections import Notice, PageTable, Section
from reliopt.store import replacing

if TYPE_CHECKING:
    import jinja2

_TEMPLATES = Path(__file__).parent / "templates"
_STARTS_WITH_NUMBER = re.compile(r"[<>≈]? ?[-+−]? ?[\d∞]")


@checked
def write_page(path: str | os.PathLike[str], title: str, sections: Sequence[Section]) -> None:
    """Write an HTML page that works offline. A file already at `path` is replaced whole or not at all."""
    has_figures = any(isinstance(block, Figure) for section in sections for block in section.blocks)
    save(Path(path), render("page.html", title=title, sections=sections, has_figures=has_figures))


def html_path(path: Path) -> Path:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: expected a name that ends in .html")
    return path


def render(template: str, **context: Any) -> str:
    """Fill a template, which extends base.html."""
    return _environment().get_template(template).render(**context)


def save(path: Path, page: str) -> None:
    with replacing(path) as draft:
        # A file name that is not valid Unicode may be part of the text.
        draft.write_bytes(page.encode("utf-8", "replace"))


@cache
def _environment() -> jinja2.Environment:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES, encoding="utf-8"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals.update(version=__version__, asset=_asset, plotly_js=_plotly_js)
    environment.filters.update(plotly=to_plotly, cell=_cell, runs=_runs, numeric_columns=_numeric_columns)
    return environment


def _asset(name: str) -> str:
    return (_TEMPLATES / name).read_text(encoding="utf-8")


def _plotly_js() -> str:
    """The library's script, read from the package's data: importing the package is slow."""
    spec = importlib.util.find_spec("plotly")
    script = Path(spec.origin).parent / "package_data" / "plotly.min.js" if spec and spec.origin else None
    if script is None or not script.is_file():
        raise RunError("a page with figures needs the package plotly: pip install plotly")
    return script.read_text(encoding="utf-8").replace("</script", r"<\/script")


def _cell(value: object) -> str:
    if value is None:
        return "–"
    if isinstance(value, numbers.Integral) or not isinstance(value, numbers.Real):
        return str(value)
    number = float(value)
    if not math.isfinite(number):
        return "–" if math.isnan(number) else "∞" if number > 0 else "-∞"
    return f"{number:.0f}" if 1e5 <= abs(number) < 1e12 else f"{number:.6g}"


def _numeric_columns(table: PageTable) -> list[bool]:
    """Which columns line up on the right. The first names the rows."""
    return [
        index > 0
        and all(not isinstance(cell, str) or not cell or _STARTS_WITH_NUMBER.match(cell) for cell in cells)
        for index, (_, *cells) in enumerate(zip(table.columns, *table.rows, strict=True))
    ]


def _runs(blocks: Sequence[object]) -> list[tuple[str, list[object]]]:
    """Neighbouring blocks of one kind, so that figures can stand side by side."""
    kinds = {str: "paragraph", Notice: "notice", PageTable: "table", Figure: "figure"}
    grouped = itertools.groupby(
        blocks, lambda block: next(v for k, v in kinds.items() if isinstance(block, k))
    )
    return [(kind, list(run)) for kind, run in grouped]
