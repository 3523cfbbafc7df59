"""The direct solver: its choice of formulation, its refinement, its floors and its failures."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

import ipmsolve
from ipmsolve.errors import IndexLimitReached, OptionError, SolverFailure
from ipmsolve.kkt.direct import formulation
from ipmsolve.kkt.direct.chol import CholeskySolver
from ipmsolve.kkt.direct.regularization import MAX_STEP, MAX_TOTAL, StaticRegularization
from ipmsolve.kkt.protocol import Context, Progress, Solution, System, Tolerance
from ipmsolve.linalg._sparse import Csc
from ipmsolve.options import Options
from ipmsolve.runtime import memory
from ipmsolve.runtime._deadline import Deadline
from tests.data import real_model
from tests.kkt.conformance import check_conformance, diagonals, random_system, right_hand_side

TIGHT = Tolerance(0.0, 1e-11, 1e-11)


@pytest.fixture(params=["native", "cholmod"])
def factor(request):
    if request.param == "cholmod":
        pytest.importorskip("sksparse.cholmod")
    return request.param


def banded(rows):
    return sp.hstack([sp.eye(rows), sp.eye(rows) + 2 * sp.eye(rows, k=1)])


def tall(rng, rows, columns):
    entries = (np.repeat(np.arange(rows), 3), rng.integers(0, columns, 3 * rows))
    return sp.coo_array((rng.uniform(1, 2, 3 * rows), entries))


def system_of(matrix, equality=False):
    rows, columns = matrix.shape
    return System(Csc.from_scipy(matrix), np.zeros(columns, bool), np.full(rows, equality))


def check_against_dense(system, **options):
    """Solve one system, compare with NumPy, and return the solver."""
    rng, a = np.random.default_rng(0), system.a.to_scipy().toarray()
    solver, out = CholeskySolver(system, Context(Options(**options))), Solution.empty(system.a)
    d, e = diagonals(system, rng.uniform(-1, 1, sum(a.shape)))
    r1, r2 = right_hand_side(rng, system, d, e)
    solver.update(d, e, Progress(1, 1.0, 1.0))
    assert solver.solve(r1, r2, TIGHT, out).converged
    expected = np.linalg.solve(np.block([[-np.diag(d), a.T], [a, np.diag(e)]]), np.concatenate([r1, r2]))
    np.testing.assert_allclose(np.concatenate([out.dx, out.dy]), expected, atol=1e-8)
    return solver


def test_refinement_removes_the_floor_of_free_columns(factor):
    check_against_dense(random_system(np.random.default_rng(0), free=5), factor=factor)


def test_dense_columns_are_kept(factor):
    solver = check_against_dense(system_of(sp.hstack([banded(300), np.ones((300, 2))]), equality=True), factor=factor)
    assert solver.formulation.kept.tolist() == [600, 601]
    assert solver.formulation.symbolic.nonzeros < 5 * 300


def test_long_columns_are_not_kept_if_the_normal_matrix_is_full_anyway():
    rng = np.random.default_rng(0)
    matrix = sp.hstack([tall(rng, 3000, 60).T, rng.normal(size=(60, 80))], format="csc")
    assert formulation.dense_columns(Csc.from_scipy(matrix)).size == 80
    assert check_against_dense(system_of(matrix[:, 2400:])).formulation.kept.size == 0


def test_the_rows_of_a_tall_matrix_are_eliminated_first(factor):
    solver = check_against_dense(system_of(tall(np.random.default_rng(0), 900, 60)), factor=factor)
    assert solver.formulation.kept.size == 60
    assert solver.formulation.symbolic.nonzeros <= 4 * 900 + 60 * 61 / 2


def test_a_vast_normal_matrix_is_never_formed(monkeypatch):
    monkeypatch.setattr(formulation, "VAST_INDICES", 0)
    system = system_of(sp.csc_array(np.random.default_rng(0).normal(size=(500, 4))))
    check_against_dense(system)
    assert formulation.choose_formulation(system.a, Deadline()).symbolic.graph.indices.size == 2 * 500 * 4


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("free", "dependent"), [(0, 0), (3, 2)])
def test_the_augmented_system_conforms(monkeypatch, seed, free, dependent):
    def keep_all(a, deadline):
        return formulation.formulation_keeping(a, np.arange(a.columns, dtype=np.int32), deadline)

    monkeypatch.setattr("ipmsolve.kkt.direct.chol.choose_formulation", keep_all)
    check_conformance("chol", 6, free, dependent, seed)


@pytest.mark.parametrize("seed", range(1, 6))
def test_either_factor_conforms(factor, seed):
    check_conformance("chol", 10, 3, 2, seed, factor=factor)


def test_acceleration_finishes_what_plain_refinement_cannot():
    # D is far below its floor on two parallel columns, so each plain step removes a thousandth of the error.
    system = system_of(sp.csc_array([[1.0, 1.0, 1.0]]), equality=True)
    solver, out = CholeskySolver(system, Context()), Solution.empty(system.a)
    d = solver.regularization.d * [1e-3, 1e-3, 1e6]
    solver.update(d, np.zeros(1), Progress(1, 1.0, 1.0))
    assert solver.solve(d * [-1, 1, 0], np.zeros(1), Tolerance(0.0, 1e-9, 1e-20), out).converged
    np.testing.assert_allclose(out.dx, [1, -1, 0], atol=1e-5)


def test_a_system_without_a_solution_is_reported():
    system = system_of(sp.csc_array([[1.0, 2.0], [1.0, 2.0]]), equality=True)
    solver, out = CholeskySolver(system, Context()), Solution.empty(system.a)
    solver.update(np.ones(2), np.zeros(2), Progress(1, 1.0, 1.0))
    assert not solver.solve(np.zeros(2), np.array([1.0, -1.0]), TIGHT, out).converged


@pytest.mark.parametrize(
    ("error1", "error2", "updates", "rise"),
    [(1, 100, 1, 10), (100, 1, 1, 0.1), (1, 1e20, 1, MAX_STEP), (1, 1e20, 9, MAX_TOTAL), (np.nan, 1, 1, 1)],
)
def test_the_floors_balance_the_two_errors(error1, error2, updates, rise):
    floors, one = StaticRegularization(system_of(sp.eye(1)), np.empty(0, np.int32)), np.ones(1)
    d, e = floors.d.copy(), floors.e.copy()
    for _ in range(updates):
        floors.observe(one, one, Tolerance(0.0, 1.0, 1.0), Solution(one, one, error1 * one, error2 * one))
        floors.rebalance()
    floors.rebalance()
    np.testing.assert_allclose([floors.d / d, e / floors.e], rise)


def test_a_factor_too_big_for_memory_is_refused_before_it_is_allocated(monkeypatch):
    solver = CholeskySolver(system_of(banded(50)), Context())
    monkeypatch.setattr(memory, "SMALL_BYTES", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 100)
    monkeypatch.setattr("ipmsolve.kkt.direct.chol.Ldl", None)
    with pytest.raises(SolverFailure, match="too big for memory: its pattern"):
        CholeskySolver(system_of(banded(50)), Context())
    with pytest.raises(SolverFailure, match=r"too big for memory.*nonzeros.*--precond hybrid"):
        solver.update(np.ones(100), np.ones(50), Progress(0, 1.0, 1.0))


def test_a_pattern_too_big_for_its_indices_is_refused(monkeypatch):
    monkeypatch.setattr(formulation, "MAX_INDICES", 10)
    with pytest.raises(IndexLimitReached, match="32-bit indices"):
        CholeskySolver(system_of(banded(50)), Context(deadline=Deadline()))


def test_without_the_extra_cholmod_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "sksparse.cholmod", None)
    with pytest.raises(OptionError, match=r"libsuitesparse.*scikit-sparse<0\.5"):
        ipmsolve.solve(ipmsolve.Model([1.0], [[1.0]], [1.0], [2.0]), factor="cholmod")


@pytest.mark.parametrize("name", ["netlib/israel", "netlib/capri", "netlib/qap8"])
def test_dense_columns_free_columns_and_dependent_rows_of_real_models(factor, name):
    path, expected = real_model(name)
    result = ipmsolve.solve(ipmsolve.read_mps(path), precond="chol", factor=factor, no_presolve=True)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(float(expected["objective"]), rel=1e-6)


def test_a_later_scikit_sparse_is_refused_with_advice(monkeypatch):
    monkeypatch.setitem(sys.modules, "sksparse.cholmod", SimpleNamespace(cho_factor=None))
    with pytest.raises(OptionError, match=r"scikit-sparse<0\.5"):
        ipmsolve.solve(ipmsolve.Model([1.0], [[1.0]], [1.0], [2.0]), factor="cholmod")


def test_the_work_is_counted():
    solver = check_against_dense(random_system(np.random.default_rng(0), free=5))
    counts = solver.counts
    assert counts["refinements"] >= 1  # to remove the floor of the free columns
    assert counts["applications"] == 1 + counts["refinements"] + counts["residual_steps"] == counts["products"] / 3
    assert (counts["factorizations"], counts["replaced_pivots"], counts["shift"]) == (1, 0, 1e-15)
    assert counts["nonzeros"] == solver.formulation.symbolic.nonzeros
