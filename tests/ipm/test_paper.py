"""The papers' outer methods against their formulas, written out in dense algebra for min c·x, A x = b, x ≥ 0."""

from itertools import pairwise

import numpy as np
import pytest

from ipmsolve import Model, Options, solve
from ipmsolve.ipm.form import WorkingForm
from ipmsolve.ipm.method import iterate
from ipmsolve.ipm.paper import unit_start
from ipmsolve.kkt.protocol import Context, create
from ipmsolve.problem import Problem
from tests.random_models import optimal_model

M, N = 5, 12


def form_of(model):
    return WorkingForm(Problem.from_model(model, False), scale=False)


def iterates(method, count):
    """A, b and c, and (x, y, z) at the start and after each iteration."""
    rng = np.random.default_rng(0)
    a = rng.normal(size=(M, N))
    b, c = a @ rng.uniform(0, 3, N), a.T @ rng.normal(size=M) + rng.uniform(0, 3, N)
    form = form_of(Model(c, a, b, b))
    states = iterate(form, create("chol", form.system, Context(Options(method=method, safeguards="off"))))
    points = (next(states).point for _ in range(count))
    return (a, b, c), [(point.t.copy(), point.y.copy(), point.z.copy()) for point in points]


def direction(problem, x, y, z, change):
    a, b, c = problem
    matrix = np.block(
        [[np.zeros((N, N)), a.T, np.eye(N)], [np.diag(z), np.zeros((N, M)), np.diag(x)], [a, np.zeros((M, M + N))]]
    )
    return np.split(np.linalg.solve(matrix, np.r_[c - a.T @ y - z, change, b - a @ x]), [N, N + M])


def length(value, change, share):
    return min(1.0, share * np.min(-value[change < 0] / change[change < 0], initial=np.inf))


def test_oliveira_and_sorensens_section_2_1():
    problem, points = iterates("oliveira", 4)
    for (x, y, z), following in pairwise(points):
        dx, _, dz = direction(problem, x, y, z, -x * z)
        affine_gap = (x + length(x, dx, 1) * dx) @ (z + length(z, dz, 1) * dz)
        mu = (affine_gap / (x @ z)) ** 2 * affine_gap / N**1.5
        dx, dy, dz = direction(problem, x, y, z, mu - x * z - dx * dz)
        primal, dual = length(x, dx, 0.99995), length(z, dz, 0.99995)
        expected = np.r_[x + primal * dx, y + dual * dy, z + dual * dz]
        assert np.concatenate(following) == pytest.approx(expected, rel=1e-6, abs=1e-8)


def test_gill_et_als_section_6():
    problem, points = iterates("gill", 6)
    x, y, z, mu = np.ones(N), np.zeros(M), np.ones(N), 1.0
    for point in points:
        assert np.concatenate(point) == pytest.approx(np.r_[x, y, z], rel=1e-5, abs=1e-7)
        dx, dy, dz = direction(problem, x, y, z, mu - x * z)
        primal, dual = length(x, dx, 0.99), length(z, dz, 0.99)
        x, y, z, mu = x + primal * dx, y + dual * dy, z + dual * dz, mu - min(primal, dual, 0.99) * mu


def test_the_unit_start_is_one_inside_each_kind_of_bound():
    model = Model(np.ones(4), np.ones((2, 4)), [3, -np.inf], [3, 8], [2, -np.inf, 0, -np.inf], [np.inf, 5, 9, np.inf])
    assert unit_start(form_of(model)).v.tolist() == [3, 4, 1, 0, 3, 7]


@pytest.mark.parametrize("method", ["oliveira", "gill"])
def test_bounds_of_every_kind(method):
    for seed in range(10):
        model, objective = optimal_model(np.random.default_rng(seed))
        result = solve(model, precond="chol", method=method, safeguards="off", no_presolve=True)
        assert result.status == "optimal" and result.objective == pytest.approx(objective, abs=1e-5)
