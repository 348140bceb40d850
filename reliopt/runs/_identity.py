"""What a run keeps of its study: the parts of its fingerprint, and the text that a report quotes."""

from __future__ import annotations

import hashlib
import json
from typing import Any

from reliopt.evaluation import plain
from reliopt.extension import DISTRIBUTION, GivenModels, SearchMethod, core_version
from reliopt.inputs import decode_text
from reliopt.study import FRAME_FILE, Study

CORE = "reliopt's own code"
_PLUGIN, _MODEL = "the plugin ", "the model "
PLUGIN_FILES = "plugin://"
"""How the names of a plugin's files begin in run.db. No path of a study's own has two slashes."""
_NO_RESULTS = ("search", "format", "notes")
"""The keys of a study that have no say in any design's results."""


def is_code(part: str) -> bool:
    """Whether a part of the fingerprint is code, and no input."""
    return part == CORE or part.startswith((_PLUGIN, _MODEL))


def method_identity(study: Study, method: type[SearchMethod]) -> dict[str, str]:
    """A stranger's search method, whose author wants to see each edit at work. Ours make no result wrong."""
    return {
        _PLUGIN + plugin.name: plugin.identity()
        for plugin in study.registry.plugins_with(method)
        if plugin.origin != DISTRIBUTION
    }


def plugin_versions(study: Study) -> dict[str, str]:
    """The version and source digest of each plugin whose models the study uses."""
    used = (study.registry.plugin_of(use) for use in study.outline.models.values() if "." in use)
    return {plugin.name: plugin.identity() for plugin in used}


def given_models(study: Study) -> GivenModels:
    """The models given in Python that the study uses."""
    return study.source.models.only(study.outline.models.values())


def code_identity(study: Study) -> dict[str, str]:
    return {
        **{_PLUGIN + name: identity for name, identity in plugin_versions(study).items()},
        **{_MODEL + name: identity for name, identity in given_models(study).identities().items()},
        CORE: core_version(),
    }


def plugin_sources(study: Study) -> dict[str, bytes]:
    """For the record: they are never run from run.db."""
    return {
        f"{PLUGIN_FILES}{plugin.name}/{name}": content
        for plugin in study.source.plugins
        for name, content in plugin.files.items()
        if name.endswith(".py") or name == plugin.file_name
    }


def quotation(study: Study) -> dict[str, Any]:
    """The study as a report quotes it."""
    source = study.source
    text = decode_text(source.files[source.file], source.file)
    return {"title": study.title, "file": source.file, "text": text, "settings": plain(source.settings)}


def study_identity(study: Study) -> dict[str, str]:
    """Each thing that decides a design's results, by the words in which to say that it differs."""
    sections = {key: value for key, value in study.document.items() if key not in _NO_RESULTS}
    return {
        **{
            f"[{key}] in the study": _digest(json.dumps(value, default=str).encode())
            for key, value in sections.items()
        },
        **{
            name if name.startswith(FRAME_FILE) else f"the file {name}": _digest(data)
            for name, data in study.source.files.items()
            if name != study.source.file
        },
        **{f"--set {name}": str(plain(value)) for name, value in study.source.settings.items()},
        **code_identity(study),
    }


def _digest(content: bytes) -> str:
    return "sha256:" + hashlib.sha256(content).hexdigest()
