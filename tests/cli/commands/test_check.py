import json
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from tests.cli.models import FLOW, INFEASIBLE, PLANNING, UNBOUNDED, write_model


@pytest.fixture
def solved(cli):
    def solve(model, *arguments):
        cli(model, "--solution", "s.json", *arguments)
        return json.loads(Path("s.json").read_text())

    return solve


@pytest.fixture
def check(cli):
    def run(model, solution, *arguments):
        Path("s.json").write_text(json.dumps(solution))
        return cli("check", model, "s.json", *arguments)

    return run


@pytest.mark.parametrize("model", [PLANNING, INFEASIBLE, UNBOUNDED])
def test_a_true_solution_is_valid_in_any_order(solved, check, model):
    solution = solved(model)
    for part in (solution["rows"], solution["columns"], solution["ray"] or {}):
        for values in part.values():
            values.reverse()
    verdict = check(model, solution)
    assert verdict.code == 0 and verdict.out.splitlines()[-1].startswith("Valid")


@pytest.mark.parametrize(
    ("model", "place", "value", "failing"),
    [
        (PLANNING, ("columns", "value", 0), 1e4, "primal_residual"),
        (PLANNING, ("columns", "value", 0), None, "primal_residual"),
        (PLANNING, ("rows", "dual", 3), 5.0, "dual_residual"),
        (PLANNING, ("rows", "activity", 0), 1.0, "activity_error"),
        (PLANNING, ("objective",), 18000.0, "objective_error"),
        (PLANNING, ("status",), "infeasible", "ray"),
        (INFEASIBLE, ("ray", "rows", 0), 0.0, "ray_violation"),
        (INFEASIBLE, ("ray", "rows"), [0] * 5, "ray_margin"),
        (UNBOUNDED, ("ray", "columns", 0), 0.0, "ray_violation"),
        (UNBOUNDED, ("columns", "value", 0), -1.0, "primal_residual"),
    ],
)
def test_a_false_solution_is_rejected(solved, check, model, place, value, failing):
    solution = solved(model)
    reduce(getitem, place[:-1], solution)[place[-1]] = value
    verdict = check(model, solution, "--json")
    (event,) = verdict.events
    assert verdict.code == 7 and not event["valid"] and not event["checks"][failing]["holds"]
    assert "NOT VALID" in check(model, solution).out


def test_the_tolerance_decides_on_a_rough_point(solved, check):
    solution = solved(FLOW, "--tol", "1e-2")
    assert (check(FLOW, solution).code, check(FLOW, solution, "--tol", "1e-2").code) == (7, 0)


def test_the_sense_is_the_solutions_unless_a_flag_says_otherwise(solved, check):
    solution = solved(PLANNING, "--minimize")
    verdict = check(PLANNING, solution)
    assert verdict.code == 0 and "opposite sense" in verdict.err
    assert check(PLANNING, solution, "--maximize").code == 7


def test_crossed_bounds_need_no_ray(solved, check, tmp_path):
    model = write_model(tmp_path / "m.mps", bounds=" LO b x 2\n UP b x 1\n")
    verdict = check(model, solved(model))
    assert verdict.code == 0 and "column x" in verdict.out


def test_a_solution_of_another_model_is_named_as_such(solved, check):
    refused = check(FLOW, solved(PLANNING))
    assert refused.code == 1 and refused.err == "s.json: row 'grain@port' is in the model but not in the solution\n"


@pytest.mark.parametrize(("kind", "status", "side"), [("G", "infeasible", "rows"), ("L", "unbounded", "columns")])
def test_a_ray_cannot_hide_its_violation_in_underflow(solved, check, kind, status, side):
    Path("m.mps").write_text(f"ROWS\n N cost\n {kind} r\nCOLUMNS\n x cost -1 r 0.25\nRHS\n rhs r 4\nENDATA\n")
    solution = solved("m.mps")
    assert solution["status"] != status
    assert check("m.mps", solution | {"status": status, "ray": {side: [5e-324]}}).code == 7


def test_an_integer_past_the_range_of_doubles_is_named(solved, check):
    verdict = check(PLANNING, solved(PLANNING) | {"objective": 10**400})
    assert verdict.code == 1 and "objective must be a number" in verdict.err
