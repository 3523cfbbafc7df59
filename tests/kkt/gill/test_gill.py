"""The preconditioners of Gill, Murray, Ponceleón and Saunders against the paper's formulas, in dense algebra."""

import numpy as np
import pytest

from ipmsolve import Model, read_mps, solve
from ipmsolve.analysis.spectra import transformed
from ipmsolve.errors import SolverFailure
from ipmsolve.kkt.gill import lanczos
from ipmsolve.kkt.gill.barrier import BarrierSystem, Partition
from ipmsolve.kkt.gill.preconditioners import SPLIT_THRESHOLD, Preconditioners, md
from ipmsolve.kkt.protocol import Context, Effort, Progress, Solution, System, Tolerance, create
from ipmsolve.linalg._sparse import Csc
from ipmsolve.options import Options
from ipmsolve.runtime._deadline import Deadline
from tests.data import ROOT, real_model
from tests.kkt.conformance import COLUMNS, ROWS, check_conformance, diagonals, random_system, right_hand_side

NAMES = ["gill-m1", "gill-m2", "gill-m3", "gill-m4", "gill-md", "bunch-parlett"]
EYE, ZERO = np.eye(ROWS), np.zeros((ROWS, ROWS))
inv = np.linalg.inv


def dense(operator):
    return np.array([operator(unit) for unit in np.eye(operator.size)]).T


class Case:
    """A random K, with the blocks of its partition."""

    def __init__(self, seed=0, form="paper", delta=0.0, low=-1, high=1, **shape):
        rng = np.random.default_rng(seed)
        system = random_system(rng, **shape)
        self.kkt = kkt = BarrierSystem(system, delta)
        kkt.update(*diagonals(system, rng.uniform(low, high, ROWS + COLUMNS)))
        partition = Partition(kkt, "maxvol", Deadline())
        partition.update()
        self.gill = Preconditioners(kkt, partition, Options(gill_form=form), Deadline())
        self.k, self.g, self.basic = dense(kkt.matrix), kkt.g.to_scipy().toarray(), self.gill.basic
        self.nonbasic = np.delete(np.arange(kkt.variables), self.basic)
        self.b, self.h_b = self.g[:, self.basic], np.diag(kkt.h[self.basic])
        self.w = self.g[:, self.nonbasic] / np.sqrt(kkt.positive_h[self.nonbasic])

    def ordered(self, matrix):
        order = np.r_[self.nonbasic, self.basic, self.kkt.variables : len(self.k)]
        return matrix[np.ix_(order, order)]

    def check(self, inverse, c_block, coupling, w, corner):
        """M is C Cᵀ for this block of C, and K̄ has the eigenvalues of [I couplingᵀ wᵀ; coupling corner; w ...]."""
        n, side = self.nonbasic.size, np.vstack([coupling, w])
        c = np.zeros_like(self.k)
        c[:n, :n], c[n:, n:] = np.diag(np.sqrt(self.kkt.h[self.nonbasic])), c_block
        expected = np.block([[np.eye(n), side.T], [side, np.block(corner)]])
        assert np.allclose(inv(c) @ self.ordered(self.k) @ inv(c).T, expected)
        assert np.allclose(self.ordered(dense(inverse)), inv(c @ c.T))
        assert np.allclose(np.linalg.eigvalsh(transformed(self.k, inverse)), np.linalg.eigvalsh(expected))


@pytest.fixture(params=range(3))
def case(request):
    return Case(request.param)


def test_equation_14(case):
    case.check(case.gill.m1(), np.eye(2 * ROWS), 0 * case.w, case.w, [[case.h_b, case.b.T], [case.b, ZERO]])


def test_equation_16(case):
    v = inv(case.b).T @ case.h_b @ inv(case.b)
    case.check(case.gill.m2(), np.block([[case.b.T, ZERO], [ZERO, EYE]]), 0 * case.w, case.w, [[v, EYE], [EYE, ZERO]])


def test_equation_18(case):
    v = inv(case.b).T @ case.h_b @ inv(case.b)
    c = np.block([[case.b.T, case.h_b @ inv(case.b) / 2], [ZERO, EYE]])
    case.check(case.gill.m3(), c, -v @ case.w / 2, case.w, [[ZERO, EYE], [EYE, ZERO]])


def test_equation_20(case):
    lu = case.gill._factor(np.ones(len(case.k)), SPLIT_THRESHOLD)
    lower, upper = lu.triangles()
    lower, upper = lower[np.argsort(lu.rows)], upper[:, np.argsort(lu.columns)]
    assert np.allclose(lower @ upper, case.b.T) and np.abs(lower).max() <= 1 / SPLIT_THRESHOLD
    v, w = inv(lower) @ case.h_b @ inv(lower).T, inv(upper).T @ case.w
    c = np.block([[lower, case.h_b @ inv(lower).T / 2], [ZERO, upper.T]])
    case.check(case.gill.m4(), c, -v @ w / 2, w, [[ZERO, EYE], [EYE, ZERO]])


@pytest.mark.parametrize("alpha", [1.0, 0.03, None])
def test_equation_24(alpha):
    case, mu = Case(), 0.01
    gd = case.g * np.sqrt(mu / case.kkt.h)
    used = alpha or np.linalg.norm(gd, axis=1).min()
    expected = np.block([[used * np.eye(gd.shape[1]), gd.T], [gd, ZERO]])
    assert np.allclose(transformed(case.k, md(case.kkt, mu, alpha)), expected)


@pytest.mark.parametrize("name", ["m2", "m3"])
def test_delta_reaches_the_corner_unchanged(name):
    case = Case(delta=1e-4)
    assert np.allclose(transformed(case.k, getattr(case.gill, name)())[-ROWS:, -ROWS:], -1e-4 * EYE)


@pytest.mark.parametrize("form", ["paper", "balanced"])
@pytest.mark.parametrize("shape", [{"dependent": 2, "free": 3}, {"low": -4, "high": -1}, {"low": -4, "high": -3}])
def test_a_deficient_basis_is_completed_to_a_definite_preconditioner(form, shape):
    case = Case(form=form, **shape)
    rank = np.linalg.matrix_rank(case.g[:, case.basic]) if case.basic.size else 0
    assert rank == case.basic.size <= ROWS - shape.get("dependent", 0)
    assert form == "balanced" or (case.kkt.h[case.basic] <= 20).all()
    for inverse in (case.gill.m1(), case.gill.m2(), case.gill.m3(), case.gill.m4()):
        m = dense(inverse)
        assert np.allclose(m, m.T) and np.linalg.eigvalsh(m).min() > 0


def steps_at(name, exponents, **options):
    """The steps of an accurate solve after an update with each vector of exponents of the weights."""
    rng = np.random.default_rng(1)
    system, steps = random_system(rng), []
    solver = create(name, system, Context(Options(**options)))
    for iteration, exponent in enumerate(exponents):
        d, e = diagonals(system, exponent)
        solver.update(d, e, Progress(iteration, 1.0, 1.0))
        effort = solver.solve(*right_hand_side(rng, system, d, e), Tolerance(0, 0, 0, 1e-9), Solution.empty(system.a))
        assert effort.converged
        steps.append(effort.steps)
    return steps


@pytest.mark.parametrize("krylov", ["symmlq", "minres"])
def test_the_exact_preconditioner_takes_two_steps_and_the_previous_one_lags_by_an_iteration(krylov):
    first, second = np.random.default_rng(2).uniform(-1, 1, (2, ROWS + COLUMNS))
    steps = steps_at("bunch-parlett", [first, first, second, second], bunch_parlett="previous", krylov=krylov)
    assert steps[0] == steps[1] == steps[3] == 2 < steps[2]


def test_equation_12_leaves_out_the_variables_near_a_bound():
    system = random_system(np.random.default_rng(1))
    solver = create("bunch-parlett", system, Context())
    away = np.arange(ROWS + COLUMNS) < ROWS + 3
    solver.update(*diagonals(system, np.where(away, 4.0, -4.0)), Progress(0, 1e-4, 1.0))
    inverse, kkt = dense(solver.factor()), solver.kkt
    near = np.flatnonzero(kkt.h > 1)
    assert np.allclose(inverse[near], np.eye(len(inverse))[near] / kkt.h[near, None], rtol=1e-12, atol=0)
    k2, m2 = (np.delete(np.delete(matrix, near, 0), near, 1) for matrix in (dense(kkt.matrix), inverse))
    assert np.allclose(np.abs(np.linalg.eigvals(m2 @ k2)), 1)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("options", [{"krylov": "minres"}, {"gill_delta": 1e-8}, {"basis": "paper"}], ids=str)
def test_conformance_with_options(name, options):
    check_conformance(name, 10, 3, 2, **options)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("options", [{}, {"gill_form": "paper", "bunch_parlett": "previous"}], ids=str)
def test_bounds_ranges_and_a_free_column(name, options):
    result = solve(read_mps(ROOT / "examples/planning.mps"), precond=name, no_presolve=True, **options)
    assert result.status == "optimal" and result.objective == pytest.approx(17935)
    assert {step.precond for step in result.history} == {name} and result.inner_iterations > 0
    assert result.factorizations == (len(result.history) if name == "bunch-parlett" else 0)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("matrix", [[[1.0, 1.0]], [[0.0, 0.0]]])
def test_a_model_without_bounds_or_without_entries(name, matrix):
    side = [sum(matrix[0])]
    model = Model(A=np.array(matrix), c=matrix[0], row_lower=side, row_upper=side, col_lower=[-np.inf] * 2)
    result = solve(model, precond=name, no_presolve=True)
    assert result.status == "optimal" and result.objective == pytest.approx(side[0])


@pytest.mark.parametrize("name", ["gill-m2", "gill-m3", "gill-m4", "bunch-parlett"])
def test_a_degenerate_model(name):
    path, expected = real_model("netlib/adlittle")
    result = solve(read_mps(path), precond=name)
    assert result.status == "optimal" and result.objective == pytest.approx(float(expected["objective"]))
    assert result.inner_iterations < 200 * result.iterations * (2 if name == "gill-m2" else 1)


def test_m4_keeps_its_large_h_when_they_spread_too_far_for_the_factorisation():
    result = solve(read_mps(real_model("netlib/modszk1")[0]), precond="gill-m4", time_limit=60)
    assert result.status == "optimal" and all(all(step.converged) for step in result.history)


def test_failed_solves_end_a_run_that_makes_no_progress():
    rng = np.random.default_rng(0)
    system = random_system(rng)
    solver = create("gill-m1", system, Context(Options(max_inner=1)))
    d, e = diagonals(system, np.zeros(ROWS + COLUMNS))
    solver.update(d, e, Progress(1, 1.0, 1.0))
    for _ in range(lanczos.MOST_FAILURES):
        solver.update(d, e, Progress(2, 1.0, 0.9))
        rhs = right_hand_side(rng, system, d, e)
        assert solver.solve(*rhs, Tolerance(1e-6, 1e-6, 1e-6), Solution.empty(system.a)) == Effort(1, False)
    with pytest.raises(SolverFailure, match="SYMMLQ with gill-m1"):
        solver.update(d, e, Progress(3, 1.0, 0.9))
    solver.update(d, e, Progress(3, 1.0, 0.4))


def test_md_takes_an_alpha_of_1_where_overflow_leaves_no_row_norm():
    kkt = BarrierSystem(System(Csc.from_scipy(np.full((1, 1), np.nan)), np.array([False]), np.array([True])), 0.0)
    assert md(kkt, 0.5, None)(np.ones(2)).tolist() == [1.0, 0.5]
