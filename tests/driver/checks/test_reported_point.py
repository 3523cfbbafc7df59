import numpy as np
import pytest

from ipmsolve import solve
from ipmsolve.driver.checks.reported_point import make_answer, plain_answer
from ipmsolve.driver.checks.verify import Conditions
from ipmsolve.problem import Problem
from tests.vertex.support import random_model


def test_the_plain_answer_is_the_general_one_and_refuses_whatever_has_a_residual():
    taken = refused = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        model = random_model(rng, degenerate=seed % 2)
        model.maximize, problem = False, Problem.from_model(model, False)
        result = solve(model, crossover=True)
        for change in (0, 1e-15, 1e-12, -1.0, np.nan, np.inf) if result.vertex else ():
            x, y, z = vectors = [result.x.copy(), result.y.copy(), result.z.copy()]
            changed = vectors[rng.integers(3)]
            changed[rng.integers(changed.size)] += change
            if not (plain := plain_answer(problem, x, y, z, result.activity)):
                assert change
                refused += 1
                continue
            general = make_answer(Conditions(problem), x, y, 1e-8, z)
            assert (general.x == x).all() and (general.y == y).all()
            assert general.primal.residual == general.dual.residual == 0
            assert np.r_[plain.residuals, plain.blur] == pytest.approx(
                np.r_[general.residuals, general.blur], abs=1e-15
            )
            assert np.r_[plain.primal, plain.dual] == pytest.approx(np.r_[general.primal, general.dual], abs=0)
            assert (plain.activities.terms == general.activities.terms).all()
            taken += 1
    assert min(taken, refused) > 30
