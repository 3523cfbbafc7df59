"""The answer is right, and the same with and without presolve and after permuting and rescaling."""

import numpy as np
import pytest

from ipmsolve import Model, solve
from tests.random_models import assert_proven, disguised, infeasible_model, optimal_model, unbounded_model

SEEDS = range(40)


def results(rng, model):
    for version in (model, disguised(rng, model, digits=3)):
        for no_presolve in (False, True):
            result = solve(version, no_presolve=no_presolve)
            assert result.status in ("optimal", "infeasible", "unbounded")
            assert_proven(version, result)
            yield result


@pytest.mark.parametrize("seed", SEEDS)
def test_known_optimum(seed):
    rng = np.random.default_rng(seed)
    model, objective = optimal_model(rng)
    for result in results(rng, model):
        assert result.status == "optimal"
        assert result.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("make", "status"), [(infeasible_model, "infeasible"), (unbounded_model, "unbounded")])
def test_known_to_have_no_optimum(make, status, seed):
    rng = np.random.default_rng(seed)
    assert {result.status for result in results(rng, make(rng))} == {status}


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("huge", [1e9, 1e18])
def test_huge_bounds_in_place_of_none_change_nothing(seed, huge):
    model, objective = optimal_model(np.random.default_rng(seed))
    bounds = (np.clip(b, -huge, huge) for b in (model.row_lower, model.row_upper, model.col_lower, model.col_upper))
    boxed = Model(model.c, model.A, *bounds, offset=model.offset, maximize=model.maximize)
    result = solve(boxed)
    assert result.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)
    assert_proven(boxed, result)
