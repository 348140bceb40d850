"""A run's result, for the terminal."""

from reliopt.cli._terminal import say
from reliopt.runs import Run


def print_run(run: Run) -> None:
    say(run.title)
    say(run.front.to_string())
    say(str(run.summary))
