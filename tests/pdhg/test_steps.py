"""The kernels against dense NumPy."""

import numpy as np
import pytest

from ipmsolve.linalg._sparse import Csc
from ipmsolve.pdhg._halpern import Halpern
from ipmsolve.pdhg._passes import submatrix
from ipmsolve.pdhg.form import Form
from ipmsolve.pdhg.point import Gauge
from ipmsolve.problem import Problem
from ipmsolve.runtime._deadline import Deadline
from ipmsolve.runtime._team import Team


def random_problem(m, n, seed=0):
    """Lines of every length from empty to dense, and bounds of every kind."""
    rng = np.random.default_rng(seed)
    a = rng.normal(size=(m, n)) * (rng.random((m, n)) < np.outer(rng.random(m) ** 2, rng.random(n) ** 2))
    a[0], a[:, 0] = rng.normal(size=n), rng.normal(size=m)
    lower, upper = rng.choice([-np.inf, -1.0, 0.5], m + n), rng.choice([0.5, 2.0, np.inf], m + n)
    return a, Problem(Csc.from_scipy(a), rng.normal(size=n), lower[:m], upper[:m], lower[m:], upper[m:])


def whole_form(problem):
    m, n = problem.a.rows, problem.a.columns
    return Form(problem, (np.ones(m), np.ones(n)), np.arange(m), np.arange(n))


def scaled(a, form):
    return form.rows.scale[:, None] * a[form.rows.line][:, form.columns.line] * form.columns.scale


@pytest.mark.parametrize("shape", [(1, 1), (7, 9), (64, 8), (90, 700), (600, 70), (2, 70_000)])
def test_products_and_norm(shape):
    a, problem = random_problem(*shape)
    form = whole_form(problem)
    dense, rng = scaled(a, form), np.random.default_rng(1)
    y, x = (rng.random(size, np.float32) for size in shape)
    assert form.rows.matrix.multiply(x, Team()) == pytest.approx(dense @ x, abs=1e-5)
    assert form.columns.matrix.multiply(y, Team()) == pytest.approx(dense.T @ y, abs=1e-5)
    norm = np.linalg.norm(dense, 2)
    assert norm <= 1 + 1e-12  # Pock and Chambolle's lemma 2
    assert norm <= form.norm(Team(), Deadline())[0] <= 1.01 * norm


def test_submatrix():
    a, problem = random_problem(20, 30)
    rows, columns = np.arange(1, 20, 3), np.arange(0, 30, 2)
    assert np.array_equal(submatrix(problem.a, rows, columns).to_scipy().toarray(), a[rows][:, columns])


def test_steps_are_the_reflected_halpern_iteration():
    a, p = random_problem(80, 120)
    form, rng = whole_form(p), np.random.default_rng(2)
    x0, y0 = np.clip(rng.normal(size=120), p.col_lower, p.col_upper), rng.normal(size=80)
    halpern = Halpern(form, Team(), Deadline())
    halpern.restart(Gauge(p).measure(x0, y0), 0.5, 1.9)
    # Scaling comes to a step size for each line.
    tau, sigma = np.empty(120), np.empty(80)
    tau[form.columns.line], sigma[form.rows.line] = 0.5 * form.columns.scale**2, 1.9 * form.rows.scale**2
    x, y, residuals = x0, y0, []
    for k in range(30):
        new_x = np.clip(x - tau * (p.c - a.T @ y), p.col_lower, p.col_upper)
        t = a @ (2 * new_x - x) - y / sigma
        new_y = sigma * (np.clip(t, p.row_lower, p.row_upper) - t)
        dx, dy, w = new_x - x, new_y - y, (k + 1) / (k + 2)
        residuals.append(halpern.advance(1))
        assert residuals[-1] == pytest.approx(np.sqrt(dx @ (dx / tau) + dy @ (dy / sigma) + 2 * dy @ a @ dx), rel=1e-4)
        x, y = w * (new_x + dx) + (1 - w) * x0, w * (new_y + dy) + (1 - w) * y0
    found_x, found_y = halpern.image()
    assert found_x == pytest.approx(new_x, abs=1e-3) and found_y == pytest.approx(new_y, abs=1e-3)
    on_bound = (new_x == p.col_lower) | (new_x == p.col_upper)
    assert on_bound.any() and np.array_equal(found_x[on_bound], new_x[on_bound])
    assert (new_y == 0).any() and not found_y[new_y == 0].any()
