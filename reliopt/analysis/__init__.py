"""From a run to a decision: what it found in words, picking a design, exporting, and sensitivity."""

from reliopt.analysis._comparisons import comparisons
from reliopt.analysis._decide import Candidate, Decision, decide
from reliopt.analysis._designs import Designs
from reliopt.analysis._digits import count, show, show_apart, show_column, show_errors
from reliopt.analysis._draw_table import DrawTable, draw_table
from reliopt.analysis._export import export
from reliopt.analysis._findings import assurance, cautions, headline, landmarks, tally
from reliopt.analysis._pick import NoSuchDesign, Pick, pick
from reliopt.analysis._sensitivity import Sensitivity, sensitivity
from reliopt.analysis._sweep import Sweep, sweep
from reliopt.analysis._unseen import UnseenOutages
from reliopt.analysis._verdicts import (
    amount,
    break_evens,
    design_in_words,
    percent,
    rounded,
    verdict,
    worth_in_words,
)

__all__ = [
    "Candidate",
    "Decision",
    "Designs",
    "DrawTable",
    "NoSuchDesign",
    "Pick",
    "Sensitivity",
    "Sweep",
    "UnseenOutages",
    "amount",
    "assurance",
    "break_evens",
    "cautions",
    "comparisons",
    "count",
    "decide",
    "design_in_words",
    "draw_table",
    "export",
    "headline",
    "landmarks",
    "percent",
    "pick",
    "rounded",
    "sensitivity",
    "show",
    "show_apart",
    "show_column",
    "show_errors",
    "sweep",
    "tally",
    "verdict",
    "worth_in_words",
]
