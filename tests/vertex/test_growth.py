"""Structures on which the work once grew faster than the model."""

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import Model, solve
from ipmsolve.linalg._sparse import Csc
from ipmsolve.problem import Problem
from ipmsolve.runtime._deadline import Deadline
from ipmsolve.vertex import crossover
from ipmsolve.vertex.crash import complete_basis
from ipmsolve.vertex.ranging import find_ranges
from ipmsolve.vertex.simplex import Simplex
from tests.vertex.support import basic_solution


def simplex_for(model):
    return Simplex(Problem.from_model(model, False), Deadline())


def test_a_dense_row_is_left_out_of_the_elimination():
    n = 500
    a = Csc.from_scipy(sp.vstack([sp.kron(sp.eye_array(n), np.ones((1, 2))), np.linspace(1, 2, 2 * n)[None]]))
    basic = complete_basis(a, np.arange(2 * n, dtype=np.int32), np.ones(2 * n), Deadline())
    assert (basic[:n] // 2 == np.arange(n)).all() and basic[n] == 3 * n


@pytest.mark.parametrize("covered", ["nodes", "edges"])
def test_clusters_shorten_the_pushes_on_a_torus(covered, monkeypatch):
    k = 80
    step, cells = sp.eye_array(k, k=1) + sp.eye_array(k, k=1 - k), sp.eye_array(k * k)
    a = sp.hstack([cells + sp.kron(sp.eye_array(k), step), cells + sp.kron(step, sp.eye_array(k))])
    a, x, y = (a, 0.25, 0.5) if covered == "nodes" else (a.T, 0.5, 0.25)
    model, works = Model(np.ones(a.shape[1]), a, 1), []
    for many in crossover.MANY_PUSHES, np.inf:
        monkeypatch.setattr(crossover, "MANY_PUSHES", many)
        crossover.cross_over(simplex := simplex_for(model), np.full(model.columns, x), np.full(model.rows, y))
        works.append(simplex.tableau.work)
        pushed = simplex.pivots
        assert simplex.is_optimal() and simplex.pivots == pushed and simplex.values()[0].sum() == k * k / 2
    assert works[0] < 0.7 * works[1]


def chain(n, rng, uneven):
    """Precedences in no order, some of them slack, with deadlines."""
    links = sp.diags_array(rng.uniform(0.97, 1.03, n) ** uneven) @ sp.eye_array(n, n + 1, k=1) - sp.eye_array(n, n + 1)
    slack = (sp.eye_array(n, n + 1, k=5) - sp.eye_array(n, n + 1)).tocsr()[: n - 5 : 7]
    a, lower = (
        sp.vstack([links, slack], format="csr"),
        np.r_[rng.uniform(1, 2, n), rng.uniform(-99, -90, slack.shape[0])],
    )
    rows, columns = rng.permutation(lower.size), rng.permutation(n + 1)
    sign = rng.choice([-1.0, 1.0], n + 1)
    bounds = np.sort([0 * sign, sign * n * rng.uniform(4, 5, n + 1)], axis=0)
    return Model(sign * rng.uniform(1, 2, n + 1), a[rows][:, columns] * sign, lower[rows], None, *bounds)


@pytest.mark.parametrize("uneven", [False, True])
def test_the_ranges_of_a_chain_are_those_of_the_dense_tableau(uneven):
    model = chain(300, np.random.default_rng(0), uneven)
    result = solve(model, ranging=True, method="simplex")
    values, reduced, tableau = basic_solution(model, result.basis)
    words, n = np.array([*result.basis.columns, *result.basis.rows]), model.columns
    basic = np.flatnonzero(words == "basic")
    lower, upper = np.r_[model.col_lower, model.row_lower][basic], np.r_[model.col_upper, model.row_upper][basic]

    def nearest(steps):
        return steps[steps < 0].max(initial=-np.inf), steps[steps > 0].min(initial=np.inf)

    for row, j in zip(tableau, basic[basic < n], strict=False):
        used = (abs(row) > 1e-9) & (words != "basic")
        found = result.ranging.cost_lower[j], result.ranging.cost_upper[j]
        assert found == pytest.approx(model.c[j] + np.array(nearest(reduced[used] / row[used])))
    for i in np.flatnonzero(words[n:] != "basic"):
        column = tableau[:, n + i]
        used = abs(column) > 1e-9
        steps = (values[basic] - [lower, upper])[:, used] / column[used]
        found = result.ranging.bound_lower[i], result.ranging.bound_upper[i]
        assert found == pytest.approx(model.row_lower[i] + np.array(nearest(steps)))


def test_ranging_a_chain_takes_linear_work():
    works = []
    for n in 1000, 10_000:
        simplex = simplex_for(model := chain(n, np.random.default_rng(0), uneven=False))
        simplex.rest_at(solve(model, crossover=True, threads=1).basis)
        before = simplex.tableau.work
        find_ranges(simplex, False)
        works.append(simplex.tableau.work - before)
    assert works[1] < 20 * works[0]
