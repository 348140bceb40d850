import pytest

import reliopt
from tests.study.helpers import PLUGIN


@pytest.fixture
def load(write):
    """Load a study from its text, with the plugin `kit`."""
    plugin = write(PLUGIN, "kit.py")
    return lambda text, **options: reliopt.load_study(write(text), plugins=[plugin], **options)
