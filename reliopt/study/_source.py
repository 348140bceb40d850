"""What a study is made from, which is also what travels to a worker."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from reliopt.extension import GivenModels, PluginFile

STUDY_FILE = "study.toml"
DICT_FILE = "study"
DICT_HEADING = "# Written from a Python dict."
"""The name and the first line of the file that stands for a dict."""
FRAME_FILE = "the DataFrame at "
"""How the name of the file that stands for a DataFrame begins."""


@dataclass(frozen=True)
class Source:
    """All that a study is made from. A worker builds the same study from this, with no disk."""

    file: str
    label: str
    """The study's folder, as the user named it."""
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict)
    plugins: tuple[PluginFile, ...] = ()
    models: GivenModels = field(default_factory=GivenModels, kw_only=True)
    allow_commands: bool = False
    draws: int | None = None
    """In place of the study's own."""
