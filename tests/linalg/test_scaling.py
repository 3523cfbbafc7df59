import numpy as np
import pytest

from ipmsolve import Model, solve
from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.scaling import equilibrate, typical_size


def scaled(dense):
    rows, columns = equilibrate(Csc.from_scipy(dense))
    assert np.all(np.frexp(np.r_[rows, columns])[0] == 0.5)
    return np.abs(rows[:, None] * dense * columns)


@pytest.mark.parametrize("seed", range(5))
def test_bad_units_are_undone_by_powers_of_two(seed):
    rng = np.random.default_rng(seed)
    dense = rng.uniform(1, 2, (20, 30)) * (rng.random((20, 30)) < 0.4)
    result = scaled(10 ** rng.uniform(-6, 6, (20, 1)) * dense * 10 ** rng.uniform(-6, 6, 30))
    assert result.max() <= 4 and result[dense != 0].min() > 1e-2


def test_negligible_entries_do_not_set_the_scale():
    t = np.linspace(0, 1, 300)
    powers, ones, values = np.vander(t, 8), np.ones((300, 1)), np.abs(t - 0.3) + np.sin(9 * t)
    a = np.block([[powers, -ones], [-powers, -ones]])
    assert scaled(a)[:, -1].min() > 0.1
    result = solve(Model(np.eye(9)[-1], a, None, np.r_[values, -values], None))
    assert result.status == "optimal" and result.iterations < 25


@pytest.mark.parametrize("size", [1, 2, 7, 100])
def test_the_typical_size_is_the_rounded_median_of_the_finite_nonzeros(size):
    values = np.random.default_rng(size).normal(size=size) * 10.0 ** np.linspace(-200, 200, size)
    median = np.sort(np.abs(values))[(size - 1) // 2]
    assert typical_size(np.r_[0.0, values, np.inf, -np.inf]) == 2.0 ** np.round(np.log2(median))
    assert typical_size(np.zeros(size)) == 1


def test_equilibration_undoes_bad_units_exactly():
    rng = np.random.default_rng(0)
    result = scaled(10.0 ** rng.uniform(-6, 6, (8, 1)) * rng.uniform(1, 2, (8, 12)) * 10.0 ** rng.uniform(-6, 6, 12))
    assert result.min() > 0.1 and result.max() < 4
