"""From a run to a decision: what it found in words, picking a design, exporting, and sensitivity."""

from reliopt.analysis._bounds import NOISE, Remark, remarks
from reliopt.analysis._choice import Choice, Contrast, Question, choose, picked_in_words
from reliopt.analysis._comparisons import comparisons
from reliopt.analysis._decide import Candidate, Decision, decide
from reliopt.analysis._designs import Designs
from reliopt.analysis._digits import count, show, show_apart, show_column, show_errors, with_thousands
from reliopt.analysis._draw_table import DrawTable, draw_table
from reliopt.analysis._export import export
from reliopt.analysis._findings import assurance, cautions, headline, knee_in_words, landmarks, shape, tally
from reliopt.analysis._pick import NoSuchDesign, Pick, pick
from reliopt.analysis._repeated import Family, gather
from reliopt.analysis._sensitivity import Sensitivity, sensitivity
from reliopt.analysis._stored_study import drawn_again
from reliopt.analysis._sweep import Sweep, sweep
from reliopt.analysis._unseen import UnseenOutages
from reliopt.analysis._verdicts import break_evens, verdict, worth_in_words, worth_knowing
from reliopt.analysis._words import (
    amount,
    design_in_words,
    heading,
    is_order,
    listed,
    number,
    percent,
    rounded,
    rounded_apart,
    set_to,
    setting,
    titled,
    with_unit,
)

__all__ = [
    "NOISE",
    "Candidate",
    "Choice",
    "Contrast",
    "Decision",
    "Designs",
    "DrawTable",
    "Family",
    "NoSuchDesign",
    "Pick",
    "Question",
    "Remark",
    "Sensitivity",
    "Sweep",
    "UnseenOutages",
    "amount",
    "assurance",
    "break_evens",
    "cautions",
    "choose",
    "comparisons",
    "count",
    "decide",
    "design_in_words",
    "draw_table",
    "drawn_again",
    "export",
    "gather",
    "heading",
    "headline",
    "is_order",
    "knee_in_words",
    "landmarks",
    "listed",
    "number",
    "percent",
    "pick",
    "picked_in_words",
    "remarks",
    "rounded",
    "rounded_apart",
    "sensitivity",
    "set_to",
    "setting",
    "shape",
    "show",
    "show_apart",
    "show_column",
    "show_errors",
    "sweep",
    "tally",
    "titled",
    "verdict",
    "with_thousands",
    "with_unit",
    "worth_in_words",
    "worth_knowing",
]
