"""One stray value moves no statistic: a rounding residue in a bound, a cost or an entry changes nothing."""

import numpy as np
import pytest

from ipmsolve import Model, read_mps, solve
from ipmsolve.linalg._sparse import Csc
from ipmsolve.problem import Problem
from ipmsolve.units import choose_units, typical_bound, without_residues
from tests.data import real_model

RESIDUE = 0.1 + 0.2 - 0.3


def circulation(seed):
    """Nothing is demanded, so that a residue would be the only bound that excludes 0."""
    rng = np.random.default_rng(seed)
    a = rng.uniform(-3, 3, (30, 90)) * (rng.random((30, 90)) < 0.15)
    return Model(rng.normal(size=90) * (rng.random(90) < 0.3), a, 0, 0, 0, rng.uniform(100, 1000, 90))


def units_of(model):
    lower, upper = np.r_[model.col_lower, model.row_lower], np.r_[model.col_upper, model.row_upper]
    return choose_units(Csc(*model.csc), model.c, lower, upper)


def with_residues(model, where):
    changed, zero_rows = Model(**vars(model) | {"A": model.A}), (model.row_lower == 0) & (model.row_upper == 0)
    if where == "costs":
        changed.c[changed.c == 0] = RESIDUE
    elif where == "entry":
        a = model.A.toarray()
        a.flat[np.flatnonzero(a == 0)[0]] = RESIDUE
        changed.A = a
    else:
        rows = np.flatnonzero(zero_rows)[: 1 if where == "one row" else None]
        changed.row_lower[rows] = changed.row_upper[rows] = RESIDUE
    return changed


@pytest.mark.parametrize("where", ["one row", "all rows", "costs", "entry"])
def test_a_residue_changes_neither_the_units_nor_the_iterations(where):
    for seed in range(5):
        model = circulation(seed)
        changed = with_residues(model, where)
        for before, after in zip(units_of(model), units_of(changed), strict=True):
            assert np.array_equal(before, after)
        plain, result = solve(model), solve(changed, crossover=True)
        assert result.vertex and result.objective == pytest.approx(plain.objective, rel=1e-7)
        assert result.iterations <= plain.iterations + 2


@pytest.mark.parametrize("where", ["one row", "all rows", "costs"])
@pytest.mark.parametrize("name", ["netlib/sc205", "netlib/qap8", "modern/fba-recon2"])
def test_real_models_take_the_same_iterations(name, where):
    model = read_mps(real_model(name)[0])
    result = solve(with_residues(model, where))
    assert (result.status, result.iterations, result.pivots) == ("optimal", solve(model).iterations, 0)


def test_small_numbers_in_small_units_are_no_residues():
    in_tiny_units = Problem.from_model(Model([1, 1], [[1e-13, 2e-13], [1, 1]], [3e-13, 1], None), False)
    all_small = Problem.from_model(Model([1e-15, 2e-15], [[1, 2]], 3e-13, None), False)
    for problem in in_tiny_units, all_small:
        cleared = without_residues(problem)
        assert np.array_equal(cleared.row_lower, problem.row_lower) and np.array_equal(cleared.c, problem.c)


def test_many_large_bounds_do_not_set_the_unit_of_the_variables():
    assert typical_bound(np.r_[1.0, np.zeros(50)], np.full(51, 3e8)) < 100
    assert typical_bound(np.zeros(50), np.full(50, 1024.0)) == 1024
