"""From a run to a decision: what it found in words, picking a design, exporting, and sensitivity."""

from reliopt.analysis._digits import count, show, show_column, show_errors
from reliopt.analysis._findings import assurance, cautions, headline, landmarks, tally

__all__ = [
    "assurance",
    "cautions",
    "count",
    "headline",
    "landmarks",
    "show",
    "show_column",
    "show_errors",
    "tally",
]
