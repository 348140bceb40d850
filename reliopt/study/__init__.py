"""From a study file to its outline and its graph, with every error that can be seen on the way."""

from reliopt.study._load import load_study, with_current_code
from reliopt.study._schema import json_schema, overridden
from reliopt.study._source import FRAME_FILE, STUDY_FILE, Source
from reliopt.study._study import Evaluation, Study

__all__ = [
    "FRAME_FILE",
    "STUDY_FILE",
    "Evaluation",
    "Source",
    "Study",
    "json_schema",
    "load_study",
    "overridden",
    "with_current_code",
]
