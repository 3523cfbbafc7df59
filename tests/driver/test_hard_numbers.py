"""No false status and no stall on hard numbers. `hard/` has generated models with model-labelled answers."""

import csv
from pathlib import Path

import numpy as np
import pytest

from ipmsolve import Model, read_mps, solve
from ipmsolve.driver.checks.verify import infeasibility_margin, measure, unboundedness_gain
from tests.data import real_model
from tests.driver.hard_models import INF, KINDS
from tests.exact import solve_exactly

FOLDER = Path(__file__).with_name("hard")
CASES = list(csv.DictReader((FOLDER / "expected.tsv").read_text().splitlines(), delimiter="\t"))


def assert_right(model, result, status, objective):
    assert result.status == status
    if status == "optimal":
        assert abs(result.objective - objective) <= 1e-6 * (1 + abs(objective))
        assert measure(model, result.x, result.y, result.z, model.maximize).worst <= 1e-8
    elif status == "infeasible":
        assert infeasibility_margin(model, result.ray).valid
    else:
        assert unboundedness_gain(model, result.ray, model.maximize).valid


def assert_right_or_stalled(model, result, status, objective):
    if result.status not in ("stalled", "iteration_limit"):
        assert_right(model, result, status, objective)
    assert not result.vertex


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_stored_models(case):
    model, answer = read_mps(FOLDER / case["file"]), (case["status"], float(case["objective"] or "nan"))
    assert_right(model, solve(model), *answer)
    assert_right_or_stalled(model, solve(model, precond="chol"), *answer)


@pytest.mark.parametrize("kind", KINDS)
def test_a_sweep_against_exact_arithmetic(kind):
    crossover = {"method": "mehrotra", "crossover": True}
    for seed in range(12):
        model = KINDS[kind](np.random.default_rng(seed))
        answer = solve_exactly(model)
        assert_right(model, solve(model, no_presolve=seed % 3 == 0, **({} if seed % 4 else crossover)), *answer)
        assert_right(model, solve(model, method="simplex", no_presolve=seed % 2 == 0), *answer)
        assert_right_or_stalled(model, solve(model, precond="chol"), *answer)


@pytest.mark.parametrize("exponent", range(4, 13))
def test_nearly_parallel_rows_meet_far_away(exponent):
    slope = 1 + 10.0**-exponent
    model = Model([1, 0], [[1, -1], [-1, slope]], [0, 1])
    assert_right(model, solve(model), "optimal", 1 / (slope - 1))


def test_a_run_that_simplex_steps_finish_says_so():
    result = solve(Model([1, 0], [[1, -1], [-1, 1 + 1e-10]], [0, 1]), no_presolve=True)
    assert result.vertex and result.pivots and "simplex steps" in result.warnings[0]


@pytest.mark.parametrize("no_presolve", [False, True])
@pytest.mark.parametrize(("third", "status"), [(0.33333333, "optimal"), (0.3333, "infeasible")])
def test_rounded_thirds_add_up_to_one(third, status, no_presolve):
    model = Model([1, 2, 3], np.r_[np.ones((1, 3)), np.eye(3)], [1, -INF, -INF, -INF], [1, third, third, third])
    assert_right(model, solve(model, no_presolve=no_presolve), status, 2)


@pytest.mark.parametrize("name", ["miplib-irish-electricity", "portfolio-cdar-sp500"])
def test_real_models_need_no_second_start(name):
    path, expected = real_model(f"modern/{name}")
    result = solve(read_mps(path))
    assert result.status == "optimal" and result.objective == pytest.approx(float(expected["objective"]), rel=1e-7)
    assert not any(step.note for step in result.history) and not result.warnings


@pytest.mark.parametrize("precond", ["auto", "chol"])
def test_a_markov_chain_given_to_eight_digits_keeps_its_steady_state(precond):
    vertices = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        k = rng.integers(2, 8)
        a = np.vstack([np.eye(k) - np.round(rng.dirichlet(np.ones(k), k), 8).T, np.ones(k)])
        model = Model(rng.integers(1, 9, k), a, *[np.eye(k + 1)[k]] * 2)
        result = solve(model, precond=precond, method="mehrotra", crossover=True)
        assert_right(model, result, "optimal", model.c @ np.linalg.lstsq(a, model.row_lower, rcond=None)[0])
        vertices += result.vertex
    assert vertices >= 18
