"""The kernels of an iteration against the unreduced Newton equations, in dense algebra."""

import numpy as np
import pytest

from ipmsolve import Model
from ipmsolve.ipm._equations import Equations
from ipmsolve.ipm._point import Point
from ipmsolve.ipm._products import best_blends, boundary
from ipmsolve.ipm.form import WorkingForm
from ipmsolve.ipm.scaling import equilibrate
from ipmsolve.kkt.protocol import Solution
from ipmsolve.linalg._sparse import Csc
from ipmsolve.problem import Problem

INF = np.inf


@pytest.mark.parametrize("inexact", [0.0, 1e-2])
def test_a_direction_solves_newtons_equations_and_errors_go_to_the_products(inexact):
    rng = np.random.default_rng(0)
    rows = [1, -INF, 0, -1], [1, 2, INF, 3]
    columns = [0, -INF, -INF, -1, 0, 0], [INF, INF, 2, 1, INF, INF]
    form = WorkingForm(Problem.from_model(Model(rng.normal(size=6), rng.normal(size=(4, 6)), *rows, *columns), 0), True)
    point, direction, equations = form.new_point(), form.new_point(), Equations(form)
    point.v[:], point.y[:] = rng.normal(size=10), rng.normal(size=4)
    point.t[:], point.z[:], change = rng.uniform(0.1, 2, (3, point.t.size))
    equations.evaluate(point)
    equations.reduce(change)

    a, d, e = form.system.a.to_scipy().toarray(), equations.d, equations.e
    assert np.array_equal(d == 0, form.system.free) and np.array_equal(e == 0, form.system.equality)
    error = inexact * np.sqrt(np.r_[d, e]) * rng.uniform(-1, 1, 10)
    step = np.linalg.solve(np.block([[-np.diag(d), a.T], [a, np.diag(e)]]), np.r_[equations.r1, equations.r2] - error)
    equations.expand(change, Solution(step[:6], step[6:], error[:6], error[6:]), inexact, direction)

    missed = point.z * direction.t + point.t * direction.z - change
    assert np.all(np.abs(missed) <= inexact * np.sqrt(point.t * point.z) + 1e-12)
    point.advance(direction, 1.0, 1.0)
    g = np.hstack([a, -np.eye(4)])
    dual = np.r_[form.c, np.zeros(4)] - g.T @ point.y - np.bincount(form.owner, form.sign * point.z)
    assert g @ point.v == pytest.approx(0, abs=1e-12)
    assert form.sign * (point.v[form.owner] - form.bound) == pytest.approx(point.t)
    assert dual[form.lower < form.upper] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_ratio_tests(seed):
    rng = np.random.default_rng(seed)
    point, old, new = (Point(1, 1, 50) for _ in range(3))
    point.t[:], point.z[:] = rng.uniform(0.1, 1, (2, 50))
    old.t[:], old.z[:], new.t[:] = rng.normal(size=(3, 50))
    (step, blocking), _ = boundary(point, old)
    assert (step, blocking) == (pytest.approx(1 / np.max(-old.t / point.t)), np.argmax(-old.t / point.t))
    steps = {w: min(1, 1 / np.max(-((1 - w) * old.t + w * new.t) / point.t)) for w in np.arange(1, 9) / 8}
    (step, weight), dual = best_blends(point, old, new)
    assert step == pytest.approx(max(steps.values())) == steps[weight]
    assert dual == (1, 1)


def test_equilibration_undoes_bad_units_exactly():
    rng = np.random.default_rng(0)
    a = 10.0 ** rng.uniform(-6, 6, (8, 1)) * rng.uniform(1, 2, (8, 12)) * 10.0 ** rng.uniform(-6, 6, 12)
    rows, columns = equilibrate(Csc.from_scipy(a))
    scaled = rows[:, None] * a * columns
    assert scaled.min() > 0.1 and scaled.max() < 4
    assert np.all(np.frexp(np.r_[rows, columns])[0] == 0.5)
