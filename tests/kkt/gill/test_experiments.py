"""The settings of Gill et al.'s section 6."""

import numpy as np
import pytest

from ipmsolve import Model, Options, read_mps, solve
from ipmsolve.errors import SolverFailure
from ipmsolve.kkt.gill import experiments
from ipmsolve.kkt.gill._estimated_stop import solve_to_estimate
from ipmsolve.kkt.gill.barrier import BarrierSystem
from ipmsolve.kkt.gill.experiments import choose_by_thresholds, factor_conditions
from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.krylov._operator import Diagonal
from ipmsolve.runtime._deadline import Deadline
from tests.cli.models import EXAMPLES, INFEASIBLE
from tests.kkt.conformance import COLUMNS, ROWS, check_conformance, diagonals, random_system

BAKERY = EXAMPLES / "nondegenerate.mps"


def first_to_pass(k, b, rtol, method):
    """The step at which the test is first met, and the iterate there, from an explicit Lanczos basis of K."""
    basis = [b / np.linalg.norm(b)]
    while True:
        v = np.array(basis).T
        new = k @ basis[-1]
        for _ in range(2):
            new -= v @ (v.T @ new)
        basis.append(new / np.linalg.norm(new))
        t, rhs = np.array(basis) @ k @ v, np.array(basis) @ b
        x = v @ (np.linalg.lstsq(t, rhs, None)[0] if method == "minres" else np.linalg.solve(t[:-1], rhs[:-1]))
        lq_point = np.linalg.lstsq(t.T, rhs[:-1], None)[0]
        if np.linalg.norm(b - k @ x) <= rtol * np.linalg.norm(t) * np.linalg.norm(lq_point):
            return v.shape[1], x


@pytest.mark.parametrize("method", ["symmlq", "minres"])
@pytest.mark.parametrize("rtol", [1e-2, 1e-3])
def test_the_stop_is_paige_and_saunderss(method, rtol):
    rng = np.random.default_rng(1)
    system = random_system(rng)
    kkt = BarrierSystem(system, 1e-8)
    kkt.update(*diagonals(system, rng.uniform(-0.3, 0.3, ROWS + COLUMNS)))
    size = kkt.matrix.size
    scale, b, x = rng.uniform(0.8, 1.2, size), rng.normal(size=size), np.empty(size)
    k = scale[:, None] * np.array([kkt.matrix(unit) for unit in np.eye(size)]) * scale
    steps, expected = first_to_pass(k, scale * b, rtol, method)
    arguments = method, kkt.matrix, Diagonal(scale**2)
    assert solve_to_estimate(*arguments, b, x, rtol, 1000, Deadline()) == (steps, True)
    assert x == pytest.approx(scale * expected, abs=1e-6)
    assert solve_to_estimate(*arguments, b, x, rtol, steps - 1, Deadline()) == (steps - 1, False)
    assert solve_to_estimate(*arguments, 0 * b, x, rtol, 1000, Deadline()) == (0, True) and not x.any()


@pytest.mark.parametrize(
    ("settings", "columns"),
    [
        ({}, 2),  # of the three with the least H, one nearly repeats another
        ({"gill_candidates": 2}, 2),  # the fourth has H above 20
        ({"gill_candidates": 2, "gill_largest_h": 30}, 3),
        ({"gill_rank_tol": 1e-7}, 3),
        ({"gill_largest_h": 0.5}, 0),
        ({"gill_rank_tol": 10}, 0),
    ],
)
def test_each_threshold_limits_b(settings, columns):
    g = np.array([[1, 1, 0, 0], [0, 0, 1, 0], [0, 1e-6, 0, 1]])
    chosen, rows = choose_by_thresholds(Csc.from_scipy(g), np.array([1, 2, 3, 25.0]), Options(**settings), Deadline())
    assert chosen.size == rows.size == columns
    assert not columns or np.linalg.matrix_rank(g[np.ix_(rows, chosen)]) == columns


def test_a_model_too_large_for_dense_qr_is_refused(monkeypatch):
    monkeypatch.setattr(experiments, "MAX_ROWS", 2)
    with pytest.raises(SolverFailure, match="at most 2 rows and not 3"):
        choose_by_thresholds(Csc.from_scipy(np.eye(3)), np.ones(3), Options(), Deadline())
    assert factor_conditions(Csc.from_scipy(np.eye(3)), 0.9, Deadline()) == {}


def test_the_condition_numbers_are_those_of_b_and_its_factors():
    lower, upper = np.array([[1, 0], [0.25, 1]]), np.array([[8, 2], [0, 0.1]])
    found = factor_conditions(Csc.from_scipy(lower @ upper), 0.9, Deadline())
    assert found["cond_b"] == pytest.approx(np.linalg.cond(lower @ upper))
    assert found["cond_l"] < 2 and found["cond_b"] <= found["cond_l"] * found["cond_u"]


@pytest.mark.parametrize("name", ["gill-m1", "gill-m2", "gill-m3", "gill-m4"])
@pytest.mark.parametrize("settings", [{"correction": "off"}, {"gill_basis": "thresholds"}])
def test_solves_are_accurate_without_the_correction_and_with_a_deficient_b(name, settings):
    check_conformance(name, spread=2, free=1, dependent=1, **settings)


def test_the_optimal_b_stays_fixed():
    rng = np.random.default_rng(0)
    model = Model(-rng.uniform(1, 2, 7), rng.uniform(0, 1, (5, 7)), None, rng.uniform(2, 4, 5))
    result = solve(model, precond="m4", paper=True, no_presolve=True, no_scale=True)
    start, *steps = result.history
    assert result.status == "optimal" and "fixed at an optimal basis" in start.note and start.inner == []
    b = np.c_[model.A.toarray(), np.eye(model.rows)][:, np.r_[result.x, model.row_upper - result.activity] > 1e-4]
    assert [step.work["cond_b"] for step in steps] == pytest.approx([np.linalg.cond(b)] * len(steps))
    assert not any(step.work["exchanges"] for step in steps)


def test_a_slack_far_from_its_bound_does_not_magnify_the_residual():
    result = solve(read_mps(BAKERY), precond="m4", paper=True, no_presolve=True, inner_tol=1e-6)
    assert result.status == "optimal" and result.history[-1].inner[0] <= 4
    assert max(step.primal_residual for step in result.history[-3:]) < 1e-8


def test_a_model_without_an_optimal_b_says_so():
    result = solve(read_mps(INFEASIBLE), precond="m4", gill_basis="optimal", no_presolve=True)
    assert result.status == "infeasible" and "no optimal basis" in result.history[0].note
