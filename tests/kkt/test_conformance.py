import pytest

from ipmsolve.settings.preconditioners import PRECONDITIONERS
from tests.kkt.conformance import check_conformance


@pytest.mark.parametrize(("spread", "free", "dependent"), [(1, 0, 0), (10, 0, 0), (10, 3, 0), (10, 0, 2), (10, 3, 2)])
@pytest.mark.parametrize("name", PRECONDITIONERS)
def test_conformance(name, spread, free, dependent):
    check_conformance(name, spread, free, dependent)
