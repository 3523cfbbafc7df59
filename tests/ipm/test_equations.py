"""The kernels of an iteration against the unreduced Newton equations, in dense algebra."""

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import Model
from ipmsolve.ipm._equations import Equations
from ipmsolve.ipm._products import Change, aim, blend_for_longest_steps, longest_steps, mean_product, mehrotra_steps
from ipmsolve.ipm.form import WorkingForm
from ipmsolve.kkt.protocol import Solution
from ipmsolve.problem import Problem
from ipmsolve.runtime._team import Team

INF = np.inf


@pytest.mark.parametrize("inexact", [0.0, 1e-2])
def test_a_direction_solves_newtons_equations_and_errors_go_to_the_products(inexact):
    rng = np.random.default_rng(0)
    rows = [1, -INF, 0, -1], [1, 2, INF, 3]
    columns = [0, -INF, -INF, -1, 0, 0], [INF, INF, 2, 1, INF, INF]
    form = WorkingForm(Problem.from_model(Model(rng.normal(size=6), rng.normal(size=(4, 6)), *rows, *columns), 0), True)
    point, direction, equations = form.new_point(), form.new_point(), Equations(form)
    point.v[:], point.y[:] = rng.normal(size=10), rng.normal(size=4)
    point.t[:], point.z[:] = rng.uniform(0.1, 2, (2, point.t.size))
    equations.evaluate(point)
    aim(point, 0.7, change := Change())
    equations.reduce(change)

    a, d, e = form.system.a.to_scipy().toarray(), equations.d, equations.e
    assert np.array_equal(d == 0, form.system.free) and np.array_equal(e == 0, form.system.equality)
    error = inexact * np.sqrt(np.r_[d, e]) * rng.uniform(-1, 1, 10)
    step = np.linalg.solve(np.block([[-np.diag(d), a.T], [a, np.diag(e)]]), np.r_[equations.r1, equations.r2] - error)
    equations.expand(Solution(step[:6], step[6:], error[:6], error[6:]), inexact, direction)

    missed = point.z * direction.t + point.t * direction.z - (0.7 - point.t * point.z)
    assert np.all(np.abs(missed) <= inexact * np.sqrt(point.t * point.z) + 1e-12)
    point.advance(direction, 1.0, 1.0)
    g = np.hstack([a, -np.eye(4)])
    dual = np.r_[form.c, np.zeros(4)] - g.T @ point.y - np.bincount(form.owner, form.sign * point.z)
    assert g @ point.v == pytest.approx(0, abs=1e-12)
    assert form.sign * (point.v[form.owner] - form.bound) == pytest.approx(point.t)
    assert dual[form.lower < form.upper] == pytest.approx(0, abs=1e-12)


def large_form(rng):
    """Several parts of columns and of slacks: some with every kind of bound, some with one kind, some with none."""
    m, n = 5000, 6000
    a = sp.coo_array((rng.normal(size=3 * n), (rng.integers(0, m, 3 * n), np.repeat(np.arange(n), 3))), shape=(m, n))
    kinds = np.array([[0, INF], [-INF, INF], [-INF, 2], [-1, 1], [1, 1]])
    columns, rows = rng.integers(0, 4, n), rng.choice([0, 2, 3, 4], m)
    columns[:2200], columns[-2200:], rows[:2200] = 0, 1, 4
    model = Model(rng.normal(size=n), a, *kinds[rows].T, *kinds[columns].T)
    return WorkingForm(Problem.from_model(model, 0), True)


def direction_at(rng, form, equations, point, team):
    aim(point, 0.5, change := Change())
    equations.reduce(change)
    n, m, direction = form.system.a.columns, form.system.a.rows, form.new_point(team)
    equations.expand(Solution(*(rng.normal(size=size) for size in (n, m, n, m))), 0.1, direction)
    return direction


def evaluated(rng, team):
    form = large_form(rng)
    point, equations = form.new_point(team), Equations(form, team)
    point.v[:], point.y[:] = rng.normal(size=point.v.size), rng.normal(size=point.y.size)
    point.t[:], point.z[:] = rng.uniform(0.1, 2, (2, point.t.size))
    equations.evaluate(point)
    return form, equations, point


def test_the_measures_of_a_point_in_many_parts():
    form, at, point = evaluated(np.random.default_rng(0), Team(3))
    a, n, equality = form.system.a, form.system.a.columns, form.system.equality
    rp, rb = point.v[n:] - a.dot(point.v[:n]), form.sign * (point.v[form.owner] - form.bound) - point.t
    rd = np.r_[form.c - a.tdot(point.y), point.y * ~equality] - np.bincount(
        form.owner, form.sign * point.z, point.v.size
    )
    assert at.primal_error == pytest.approx(np.abs(np.r_[rp, rb]).max())
    assert at.dual_residual == pytest.approx(np.abs(rd * form.dual_unit).max())
    assert at.primal_objective == pytest.approx(form.c @ point.v[:n])
    assert at.dual_objective == pytest.approx(
        (point.v[n:] * point.y)[equality].sum() + form.sign * form.bound @ point.z
    )
    assert (at.mu, at.v_norm) == pytest.approx((np.mean(point.t * point.z), np.abs(point.v).sum()))
    np.testing.assert_allclose(at.d, np.bincount(form.owner, point.z / point.t, point.v.size)[:n])


@pytest.mark.parametrize("seed", range(5))
def test_ratio_tests_that_skip_parts_miss_nothing(seed):
    rng, team = np.random.default_rng(seed), Team(1 + seed % 3)
    form, equations, point = evaluated(rng, team)
    direction = direction_at(rng, form, equations, point, team)
    for _ in range(4):
        trial = direction_at(rng, form, equations, point, team)
        steps = [
            max(min(1, 1 / np.max(-((1 - w) * old + w * new) / x)) for w in np.arange(9) / 8)
            for x, old, new in [(point.t, direction.t, trial.t), (point.z, direction.z, trial.z)]
        ]
        assert blend_for_longest_steps(point, direction, trial) == pytest.approx(steps)
        falls = -direction.t / point.t, -direction.z / point.z
        assert longest_steps(point, direction, most=np.inf) == pytest.approx([1 / f.max() for f in falls])
        assert [1 / f.max() for f in falls] == pytest.approx(steps)
    products = (point.t + 0.1 * direction.t) * (point.z + 0.2 * direction.z)
    assert mean_product(point, direction, 0.1, 0.2) == pytest.approx(products.mean())


def test_mehrotras_steps_leave_the_blocking_pairs_a_share_of_the_mean_product():
    rng, team = np.random.default_rng(0), Team()
    form, equations, point = evaluated(rng, team)
    direction = direction_at(rng, form, equations, point, team)
    full = longest_steps(point, direction)
    t, z = point.t + full[0] * direction.t, point.z + full[1] * direction.z
    primal, dual = mehrotra_steps(point, direction, 1e-3, 0.0, 1.0)
    p, q = np.argmax(-direction.t / point.t), np.argmax(-direction.z / point.z)
    left = (point.t[p] + primal * direction.t[p]) * z[p], (point.z[q] + dual * direction.z[q]) * t[q]
    assert left == pytest.approx([1e-3 * np.mean(t * z)] * 2)
    assert mehrotra_steps(point, direction, 1e9, 0.9, 1.0) == pytest.approx(0.9 * np.array(full))
