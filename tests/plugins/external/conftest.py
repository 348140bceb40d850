import pytest

from reliopt.extension import working_in


@pytest.fixture(autouse=True)
def work(tmp_path):
    """The folder in which each evaluation makes its own."""
    with working_in(tmp_path / "run" / "work"):
        yield tmp_path / "run" / "work"
