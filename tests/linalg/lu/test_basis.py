import numpy as np
import pytest

from ipmsolve.errors import TimeLimitReached
from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.lu._basis import Basis
from ipmsolve.linalg.lu._independent import lock_independent
from ipmsolve.linalg.lu._volume import VolumeSearch
from ipmsolve.linalg.lu.selection import THOROUGH, BasisChooser
from ipmsolve.runtime._deadline import Deadline

RULES = ["paper", "maxvol"]


def random_matrix(rng, rows=30, columns=80):
    """Entries of ±1, so that many sets of columns are dependent, and none is nearly so."""
    return np.where(rng.random((rows, columns)) < 3 / rows, rng.choice([-1.0, 1.0], (rows, columns)), 0.0)


def with_units(a):
    return np.hstack([a, np.eye(len(a))])


def first_independent(matrix, order):
    taken = []
    for j in order:
        if np.linalg.matrix_rank(matrix[:, [*taken, j]]) > len(taken):
            taken.append(j)
    return sorted(taken)


def tableau(matrix, basic, weights):
    scaled = matrix * np.sqrt(weights)
    return np.linalg.solve(matrix[:, basic], scaled) / np.sqrt(weights[basic])[:, None]


@pytest.mark.parametrize("seed", range(5))
def test_the_papers_rule_takes_the_first_independent_columns_whatever_came_before(seed):
    rng = np.random.default_rng(seed)
    a = random_matrix(rng)
    chooser = BasisChooser(Csc.from_scipy(a), Deadline())
    for _ in range(3):
        weights = 10.0 ** rng.uniform(-8, 8, sum(a.shape))
        chooser.choose(weights, "paper")
        assert sorted(chooser.basis.basic) == first_independent(with_units(a), np.argsort(-weights))


def test_equal_weights_are_ordered_by_the_1_norm():
    a = random_matrix(np.random.default_rng(0))
    chooser = BasisChooser(Csc.from_scipy(a), Deadline())
    chooser.choose(np.repeat([1.0, 0.0], a.shape[::-1]), "paper")
    order = np.argsort(np.abs(a).sum(axis=0), kind="stable")
    assert sorted(j for j in chooser.basis.basic if j < a.shape[1]) == first_independent(a, order)


@pytest.mark.parametrize("seed", range(5))
def test_maximum_volume_bounds_the_tableau(seed):
    rng = np.random.default_rng(seed)
    a = random_matrix(rng) * rng.uniform(0.1, 10, (30, 80))
    chooser = BasisChooser(Csc.from_scipy(a), Deadline())
    for _ in range(3):
        weights = 10.0 ** rng.uniform(-8, 8, sum(a.shape))
        chooser.choose(weights, "maxvol", THOROUGH)
        assert np.abs(tableau(with_units(a), chooser.basis.basic, weights)).max() < 5


def test_norms_of_the_tableau_are_estimated():
    rng = np.random.default_rng(0)
    a, weights = random_matrix(rng), 10.0 ** rng.uniform(-1, 1, 110)
    chooser = BasisChooser(Csc.from_scipy(a), Deadline())
    chooser.choose(weights, "maxvol")
    exact = np.square(tableau(with_units(a), chooser.basis.basic, weights)).sum(axis=0) * (chooser.basis.position < 0)
    mean = np.mean([chooser.tableau_norms(weights).copy() for _ in range(300)], axis=0)
    np.testing.assert_allclose(mean, exact, rtol=0.3, atol=1e-12)


@pytest.mark.parametrize("rule", RULES)
def test_infinite_weights_are_basic_and_weight_0_marks_dependent_rows(rule):
    rng = np.random.default_rng(1)
    a = random_matrix(rng) + np.eye(30, 80) * 3
    a[:, 2] = a[:, 0] - a[:, 1]
    a[-2:] = a[0] + a[1], a[2] / 3
    chooser = BasisChooser(Csc.from_scipy(a), Deadline())
    for _ in range(3):
        chooser.choose(np.concatenate([np.full(6, np.inf), 10.0 ** rng.uniform(-8, 8, 74), np.zeros(30)]), rule)
        basic = chooser.basis.basic
        assert np.count_nonzero(basic < 6) == 5 and np.count_nonzero(basic >= 80) == 2
        assert np.array_equal(chooser.basis.position[basic], np.arange(30))


@pytest.mark.parametrize("seed", range(5))
def test_updated_factors_solve_with_the_current_basis(seed):
    rng = np.random.default_rng(seed)
    a = random_matrix(rng, 100, 300) * rng.uniform(0.5, 2, (100, 300))
    basis, b = Basis(Csc.from_scipy(a), Deadline()), rng.normal(size=100)
    search, updates = VolumeSearch(basis), []
    for _ in range(6):
        search.survey(10.0 ** rng.uniform(-2, 2, 400))
        assert search.improve(2.0, np.inf) > 0
        updates.append(basis.lu.updates)
        matrix = with_units(a)[:, basis.basic]
        np.testing.assert_allclose(matrix @ basis.lu.solve(b), b, atol=1e-7)
        np.testing.assert_allclose(matrix.T @ basis.lu.solve(b, transposed=True), b, atol=1e-7)
    assert max(updates) > 3


def test_a_basis_that_has_become_singular_is_repaired():
    basis = Basis(Csc.from_scipy(np.array([[1, 1], [1, 1 + 1e-13]])), Deadline())
    lock_independent(basis, np.arange(2, dtype=np.int32), np.ones(4), np.zeros(4, bool), 0.0)
    basis.refresh()
    assert basis.repairs == 1 and np.count_nonzero(basis.basic < 2) == 1
    assert np.array_equal(np.flatnonzero(basis.position >= 0), np.sort(basis.basic))


@pytest.mark.parametrize("rule", RULES)
def test_the_time_limit_ends_a_choice(rule):
    a = random_matrix(np.random.default_rng(0), 400, 1200)
    with pytest.raises(TimeLimitReached):
        BasisChooser(Csc.from_scipy(a), Deadline(0)).choose(np.repeat([1.0, 0.0], [1200, 400]), rule)


def test_a_start_avoids_a_triangle_whose_inverse_explodes():
    m = 60
    a = np.hstack([np.eye(m) - 3 * np.eye(m, k=1), np.eye(m)])
    weights = np.repeat([100.0, 1.0, 0.0], m)
    chooser = BasisChooser(Csc.from_scipy(a), Deadline())
    chooser.choose(weights, "maxvol", THOROUGH)
    assert chooser.basis.basic.max() < 2 * m
    assert np.abs(tableau(with_units(a), chooser.basis.basic, weights)).max() < 5


def test_updates_work_within_the_dense_core():
    rng = np.random.default_rng(0)
    a = np.hstack([rng.normal(size=(120, 120)), random_matrix(rng, 120, 120)])
    a[:20, 20:120] = a[20:, :20] = 0
    basis, b = Basis(Csc.from_scipy(a), Deadline()), rng.normal(size=120)
    basis.assign(np.arange(120, dtype=np.int32), 1e-9)
    assert basis.lu.entries < 100**2 / 2
    search = VolumeSearch(basis)
    search.survey(np.where(np.arange(360) % 24 == 23, 100.0, 1.0))
    assert search.improve(5.0, np.inf) > 3 and basis.lu.updates > 3
    matrix = with_units(a)[:, basis.basic]
    np.testing.assert_allclose(matrix @ basis.lu.solve(b), b, atol=1e-8)
    np.testing.assert_allclose(matrix.T @ basis.lu.solve(b, transposed=True), b, atol=1e-8)


def test_a_column_enters_although_its_estimate_overflows():
    chooser = BasisChooser(Csc.from_scipy(np.ones((1, 2))), Deadline())
    chooser.choose(np.array([1.0, 1e-3, 0.0]), "maxvol")
    assert chooser.basis.basic.tolist() == [0]
    chooser.choose(np.array([1e-160, 1e160, 0.0]), "maxvol")
    assert chooser.basis.basic.tolist() == [1]
