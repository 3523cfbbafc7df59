import numpy as np
import pytest

from ipmsolve.analysis.spectra import Analyser, condition
from ipmsolve.kkt.protocol import Context, System
from ipmsolve.linalg._sparse import Csc
from ipmsolve.options import Options
from tests.kkt.conformance import COLUMNS, ROWS, diagonals, random_system


def analyse(system, d, e, mu=1.0, **options):
    return Analyser(system, Context(Options(**options))).analyse(d, e, mu)


@pytest.mark.parametrize("mu", [1e-4, 1e-8, 1e-12])
def test_the_example_of_section_1_5(mu):
    """K stays well conditioned while the normal matrix does not."""
    a = np.array([[1.0, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1]])
    system = System(Csc.from_scipy(a), np.zeros(4, bool), np.ones(3, bool))
    conditions = analyse(system, np.array([1, 1, mu, mu]), np.zeros(3), mu).conditions
    assert conditions["k"] == pytest.approx(6, rel=0.1)
    assert conditions["normal"] == pytest.approx(0.5 / mu, rel=1e-3)


def test_the_normal_and_the_splitting_system():
    system = random_system(np.random.default_rng(0))
    exponents = np.where(np.arange(ROWS + COLUMNS) < ROWS, 1.0, -2.0)
    d, e = diagonals(system, exponents)
    spectra = analyse(system, d, e, gill_delta=1e-3)
    a = system.a.to_scipy().toarray()
    normal, basic_part = a / d @ a.T + np.diag(e), 10 * a[:, :ROWS] @ a[:, :ROWS].T
    assert np.allclose(spectra.eigenvalues["normal"], np.linalg.eigvalsh(normal) + 1e-3)
    assert np.allclose(
        spectra.eigenvalues["splitting"], np.sort(np.linalg.eigvals(normal @ np.linalg.inv(basic_part)).real)
    )


@pytest.mark.parametrize("form", ["paper", "balanced"])
def test_m2_to_m4_become_exact_at_a_nondegenerate_vertex(form):
    system = random_system(np.random.default_rng(0), free=2)
    d, e = diagonals(system, np.where(np.arange(ROWS + COLUMNS) < ROWS, 10.0, -10.0))
    spectra = analyse(system, d, e, gill_form=form)
    assert spectra.rank_deficiency == 0 and spectra.conditions["k1"] > 2
    for name in ("k2", "k3", "k4"):
        assert spectra.conditions[name] == pytest.approx(1, abs=1e-2)
        assert np.count_nonzero(spectra.eigenvalues[name] < 0) == ROWS


def test_dependent_rows_show_as_rank_deficiency():
    system = random_system(np.random.default_rng(0), dependent=2)
    assert analyse(system, *diagonals(system, np.zeros(ROWS + COLUMNS))).rank_deficiency == 2


def test_condition():
    assert condition(np.array([-8.0, 2.0])) == 4
    assert condition(np.array([0.0, 1.0])) == np.inf
    assert np.isnan(condition(np.empty(0)))
