"""From a run to a decision: what it found in words, picking a design, exporting, and sensitivity."""

from reliopt.analysis._designs import Designs
from reliopt.analysis._digits import count, show, show_apart, show_column, show_errors
from reliopt.analysis._export import export
from reliopt.analysis._findings import assurance, cautions, headline, landmarks, tally
from reliopt.analysis._pick import NoSuchDesign, Pick, pick
from reliopt.analysis._sensitivity import Sensitivity, sensitivity
from reliopt.analysis._unseen import UnseenOutages

__all__ = [
    "Designs",
    "NoSuchDesign",
    "Pick",
    "Sensitivity",
    "UnseenOutages",
    "assurance",
    "cautions",
    "count",
    "export",
    "headline",
    "landmarks",
    "pick",
    "sensitivity",
    "show",
    "show_apart",
    "show_column",
    "show_errors",
    "tally",
]
