"""What a run leaves on disk: run.db, the folder round it, and the `Run` that is read back from them."""

from reliopt.store._codec import decode, encode
from reliopt.store._database import Locked, Store
from reliopt.store._folder import (
    REPORT_FILE,
    WORK_FOLDER,
    claim,
    default_folder,
    differences,
    other_runs,
    refusal,
)
from reliopt.store._knee import Shape, knee, normalised, shape_of
from reliopt.store._means import Finalists, averaged
from reliopt.store._named import NamedDesign, packed, unpacked
from reliopt.store._run import Run, open_run
from reliopt.store._writing import replacing, write_csv

__all__ = [
    "REPORT_FILE",
    "WORK_FOLDER",
    "Finalists",
    "Locked",
    "NamedDesign",
    "Run",
    "Shape",
    "Store",
    "averaged",
    "claim",
    "decode",
    "default_folder",
    "differences",
    "encode",
    "knee",
    "normalised",
    "open_run",
    "other_runs",
    "packed",
    "refusal",
    "replacing",
    "shape_of",
    "unpacked",
    "write_csv",
]
