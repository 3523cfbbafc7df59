import sys

import pytest


@pytest.fixture(autouse=True)
def fresh_highs_threads():
    """HiGHS keeps its threads for the whole process, and refuses a run that asks for another number of them."""
    if highspy := sys.modules.get("highspy"):
        highspy.Highs.resetGlobalScheduler(True)
