"""The top level of a study file: its format, and that each section is of the right kind."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from reliopt.errors import InputError
from reliopt.evaluation import Place, shown
from reliopt.study import _schema as schema
from reliopt.study._limits import MAX_NAMES, MAX_NOTES, MAX_UNCERTAIN, MAX_VARIABLES
from reliopt.study._problems import Problems

NAMED_SECTIONS = ("sets", "constants", "uncertain", "variables", "models", "metrics")
"""Those whose keys share one namespace."""


def read_sections(document: Mapping[str, Any], place: Place, problems: Problems) -> dict[str, Any]:
    """Every section, empty if it is absent or wrong."""
    version = document.get("format", schema.FORMAT)
    if version != schema.FORMAT or isinstance(version, bool):
        raise InputError(
            f"{place / 'format'}: found {shown(version)}; this reliopt reads format {schema.FORMAT}"
        )
    sections = problems.known(document, schema.StudyFile.model_fields, place, "section or key")
    notes = sections.get("notes")
    if isinstance(notes, list) and all(isinstance(note, str) for note in notes):
        sections["notes"] = "\n\n".join(notes)
    for key in schema.StudyFile.model_fields.keys() - {"format"}:
        kind, expected = (str, "text") if key in ("title", "notes") else (dict, f"a section, [{key}]")
        if not isinstance(sections.setdefault(key, kind()), kind):
            problems.add(place / key, f"found {shown(sections[key])}, expected {expected}")
            sections[key] = kind()
    if len(sections["notes"]) > MAX_NOTES:
        problems.add(
            place / "notes", f"they have {len(sections['notes']):,} characters; the limit is {MAX_NOTES:,}"
        )
    if not any(sections[key] for key in (*NAMED_SECTIONS, "constraints")):
        problems.check()
        raise InputError(
            f"{place}: the study is empty: it has no [variables], [models] or [metrics]. "
            "`reliopt new study DIR` writes one to start from"
        )
    return sections


def check_counts(counts: Mapping[str, int], place: Place) -> None:
    """`counts` are by section, with what `for` repeats written out."""
    for count, limit, what in (
        (counts.get("variables", 0), MAX_VARIABLES, "variables"),
        (counts.get("uncertain", 0), MAX_UNCERTAIN, "uncertain inputs"),
        (sum(counts.values()), MAX_NAMES, "names"),
    ):
        if count > limit:
            raise InputError(f"{place}: the study has {count:,} {what}; the limit is {limit:,}")
