"""Self-contained HTML pages: a run's report, and a plugin's own pages."""

from reliopt.report._doubt import write_decision
from reliopt.report._page import write_page
from reliopt.report._run_page import write_report
from reliopt.report._sections import Notice, PageTable, Section
from reliopt.report._sweep_page import write_sweep

__all__ = ["Notice", "PageTable", "Section", "write_decision", "write_page", "write_report", "write_sweep"]
