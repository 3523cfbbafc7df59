"""Each family of rules, alone and with the others, on seeded random problems."""

from functools import cache

import numpy as np
import pytest

from ipmsolve import Model, solve
from ipmsolve.presolve.rounds import presolve
from ipmsolve.problem import Problem
from ipmsolve.runtime._deadline import Deadline
from tests.presolve.support import (
    SWEEPS,
    assert_restores,
    feasible_pair,
    model_of,
    random_problem,
    reduced_by,
    round_trip,
)
from tests.random_models import assert_proven, disguised

SEEDS = 60
problem_of = cache(random_problem)


def counts(problem):
    bounds = np.isfinite(np.r_[problem.col_lower, problem.col_upper]).sum()
    return problem.a.rows, problem.a.columns, problem.a.nonzeros, bounds, np.sum(problem.row_lower == problem.row_upper)


def assert_solved_at_once(model, optimum):
    """Presolve must see no infeasibility, and the solver must have no need to start again without it."""
    assert presolve(Problem.from_model(model, model.maximize), Deadline()) is not None
    result = solve(model)
    assert result.status == "optimal" and result.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6)
    assert not any("without presolve" in (iteration.note or "") for iteration in result.history)


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_restores_optimal_and_other_feasible_pairs(name):
    changed = 0
    for seed in range(SEEDS):
        problem, _ = problem_of(seed)
        presolved = reduced_by(problem, name)
        if counts(presolved.problem) != counts(problem):
            changed += 1
            round_trip(problem, presolved)
            assert_restores(problem, presolved, *feasible_pair(presolved.problem))
    assert changed >= SEEDS // 10


def test_all_rules_together():
    for seed in range(3 * SEEDS):
        problem, optimum = problem_of(seed)
        _, x, _ = round_trip(problem)
        assert problem.c @ x == pytest.approx(optimum, abs=1e-5)
        presolved = presolve(problem, Deadline())
        assert_restores(problem, presolved, *feasible_pair(presolved.problem))


@pytest.mark.parametrize("digits", [1, 4])
def test_badly_scaled_models_in_both_senses(digits):
    for seed in range(SEEDS):
        (problem, optimum), sense = problem_of(seed), (-1) ** seed
        assert_solved_at_once(disguised(np.random.default_rng(seed), model_of(problem, sense), digits), sense * optimum)


def test_huge_bounds_in_place_of_infinite_ones():
    for seed in range(SEEDS):
        (problem, optimum), rng = problem_of(seed), np.random.default_rng(seed)
        bounds = [
            np.where(np.isinf(bound), np.sign(bound) * 10.0 ** rng.integers(6, 19, bound.size), bound)
            for bound in (problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper)
        ]
        assert_solved_at_once(Model(problem.c, problem.a.to_scipy(), *bounds), optimum)


def test_what_presolve_finds_without_an_optimum_ends_in_a_ray():
    statuses = []
    for seed in range(SEEDS):
        (problem, _), rng = problem_of(seed), np.random.default_rng(seed)
        move = rng.integers(-1, 2, problem.a.rows) * (seed % 2)
        sides = problem.row_lower + move, problem.row_upper + move
        model = Model(
            rng.integers(-2, 4, problem.c.size), problem.a.to_scipy(), *sides, problem.col_lower, problem.col_upper
        )
        if presolve(Problem.from_model(model, False), Deadline()) is None:
            result = solve(model)
            assert_proven(model, result)
            statuses.append(result.status)
    assert set(statuses) == {"infeasible", "unbounded"}
