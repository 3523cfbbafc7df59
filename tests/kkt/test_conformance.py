import pytest

from ipmsolve.settings.preconditioners import PRECONDITIONERS
from tests.kkt.conformance import check_conformance


@pytest.mark.parametrize(("spread", "free", "dependent"), [(1, 0, 0), (10, 0, 0), (10, 3, 0), (10, 0, 2), (10, 3, 2)])
@pytest.mark.parametrize("name", PRECONDITIONERS)
def test_conformance(name, spread, free, dependent):
    check_conformance(name, spread, free, dependent)


@pytest.mark.parametrize("seed", range(24))
def test_block_does_not_stagnate_on_the_rounding_errors_of_dependent_rows(seed):
    """Which seeds have such errors depends on the BLAS; about one in thirteen does."""
    check_conformance("block", 10, 3 * (seed % 2), 2, seed)
