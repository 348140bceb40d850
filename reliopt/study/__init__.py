"""From a study file to its outline and its graph, with every error that can be seen on the way."""

from reliopt.study._schema import json_schema, overridden
from reliopt.study._study import STUDY_FILE, Evaluation, Source, Study, load_study

__all__ = ["STUDY_FILE", "Evaluation", "Source", "Study", "json_schema", "load_study", "overridden"]
