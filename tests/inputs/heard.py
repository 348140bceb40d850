"""Collects the warnings of a call."""

from reliopt.errors import redirect_warnings


def heard(call, *arguments, **options):
    """What `call` returns, and its warnings as one text."""
    messages = []
    with redirect_warnings(messages.append):
        return call(*arguments, **options), "\n".join(messages)
