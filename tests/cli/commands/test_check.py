import json
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

import ipmsolve
from ipmsolve.result import Exact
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


THIRDS = "Maximize\n x + y\nSubject To\n a: 0.3 x <= 0.1\n b: -1 <= y - 2/3 x <= 0.1\nEnd\n"


def test_a_proof_is_stored_shown_and_verified(cli, solved, check):
    Path("m.lp").write_text(THIRDS)
    solution = solved("m.lp", "--exact")
    assert solution["exact"] == {"objective": "59/90", "x": ["1/3", "29/90"], "y": ["50/9", "1"], "ray": None}
    assert solution["condition"] >= 1 and ipmsolve.read_solution("s.json").exact.x[0] == Fraction(1, 3)
    assert "29/90" in cli("m.lp", "--exact", "--solution", "-").out
    for part in solution["rows"], solution["columns"], solution["basis"], solution["exact"]:
        for values in part.values():
            values.reverse() if isinstance(values, list) else None
    assert check("m.lp", solution, "--exact").code == check("m.lp", solution).code == 0
    solution["exact"]["x"][0] = f"29{'0' * 30_000}1/90{'0' * 30_001}"
    verdict = check("m.lp", solution, "--exact", "--json")
    assert verdict.code == 7 and not verdict.events[-1]["valid"] and check("m.lp", solution).code == 0
    solution["exact"]["x"][0] = "1e999999999"
    assert check("m.lp", solution, "--exact").code == 1
    assert "has no proof" in check("m.lp", solved("m.lp"), "--exact").out


def test_a_proof_of_many_digits_reads_back(tmp_path):
    model = ipmsolve.Model([1.0])
    exact = Exact(Fraction(-(3**50_000), 2**70_000), [Fraction(0)], [])
    ipmsolve.write_solution(tmp_path / "s.json", model, replace(ipmsolve.solve(model), exact=exact))
    assert ipmsolve.read_solution(tmp_path / "s.json").exact == exact


def test_a_basis_may_declare_that_it_is_ill_conditioned(solved, check):
    Path("m.lp").write_text("min\n 0 x\nst\n a: x + y = 2\n b: x + 1.0000000000000002 y = 2\nend\n")
    solution = solved("m.lp") | {"objective": 0, "basis": {"columns": ["basic"] * 2, "rows": ["lower"] * 2}}
    solution["columns"] |= {"value": [2, 0], "reduced_cost": [0, 0]}
    solution["rows"] |= {"activity": [2, 2], "dual": [0, 0]}
    assert check("m.lp", solution).code == 7
    declared = check("m.lp", solution | {"condition": 2e16})
    assert declared.code == 0 and "only its pattern" in declared.err
    Path("m.lp").write_text("min\n 0 x + 0 y\nst\n a: x = 2\n b: x = 2\nend\n")
    assert check("m.lp", solution | {"condition": 2e16}).code == 7


@pytest.mark.parametrize(("value", "code"), [(0.25, 0), (0.5, 7)])
def test_gurobis_values_show_only_feasibility(cli, value, code):
    Path("m.lp").write_text(THIRDS)
    Path("s.sol").write_text(f"# Objective value = {value}\ny 0\nx {value}\nMPS_Rgb 0.2\n")
    verdict = cli("check", "m.lp", "s.sol")
    assert verdict.code == code and "the point is feasible" in verdict.out


@pytest.mark.parametrize(("style", "claim"), [(0, "an optimal vertex"), (4, "is feasible")])
def test_the_solution_of_highs(cli, style, claim):
    highs = pytest.importorskip("highspy").Highs()
    Path("m.lp").write_text(THIRDS)
    cli("convert", "m.lp", "theirs.lp")
    highs.setOptionValue("output_flag", False)
    highs.readModel("theirs.lp")
    highs.run()
    highs.writeSolution("s.sol", style)
    verdict = cli("check", "m.lp", "s.sol")
    assert verdict.code == 0 and claim in verdict.out


@pytest.mark.parametrize(("model", "code"), [(PLANNING, 0), (INFEASIBLE, 7), (UNBOUNDED, 7)])
def test_our_sol_file_has_no_ray(cli, model, code):
    cli(model, "--solution", "s.sol")
    verdict = cli("check", model, "s.sol", "--json")
    assert verdict.code == code and ("has no ray" in verdict.out) == bool(code)
