"""The flags of `check`, and its verdict."""

from __future__ import annotations

from math import isnan
from typing import TYPE_CHECKING, Any

import click

from ....errors import ReadError
from ....formats.text import printable
from ....options import SPECS
from ....result import Status
from ...exits import CONCLUSIVE, Exit
from ...flags import flag, json_flag, make_options, solver_flags
from ...helptext import Command
from ...output import events
from ...output.tables import Table
from ...output.terminal import precise, say, say_field, scientific
from ...runs import Run, report_warnings, say_model
from ...startup import load_reader
from .evidence import Evidence, examine, examine_proof

if TYPE_CHECKING:
    from ....formats.solution import Solution

EXAMPLES = """
ipmsolve afiro.mps --solution afiro.json
ipmsolve check afiro.mps afiro.json
ipmsolve check afiro.mps rough.json --tol 1e-5 --json
ipmsolve check afiro.mps proof.json --exact
ipmsolve check afiro.mps highs.sol
"""
PROOFS = {
    Status.OPTIMAL: "the point is optimal",
    Status.INFEASIBLE: "the model is infeasible",
    Status.UNBOUNDED: "the model is unbounded",
}


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("file")
@click.argument("solution", metavar="SOLUTION")
@flag("--exact", is_flag=True, group="Method", help="Verify the proof in rational arithmetic, with no tolerance.")
@json_flag
@flag("-q", "--quiet", is_flag=True, help="Print only the verdict.")
@solver_flags(without=set(SPECS) - {"tol", "maximize", "minimize"})
def check(file: str, solution: str, exact: bool, as_json: bool, quiet: bool, **keywords: Any) -> int:
    """Verify the point or the ray in SOLUTION against the model in FILE, without solving.

    SOLUTION is our JSON, or the .sol file of HiGHS or Gurobi; values without duals can show only feasibility.
    Rows and columns are matched by name. The sense is the one that the solution records, unless a flag says otherwise.
    Exit code: 0 if the solution proves its status, 7 if not, 1 if it cannot be read or belongs to another model.
    """
    options = make_options(keywords)
    load_reader()
    from ....formats.exchange.alignment import in_order_of
    from ....formats.solution import read_solution

    stated = read_solution(solution)
    model = Run(file).read(exact=exact)
    maximize = options.maximizes(model.maximize if stated.maximize is None else stated.maximize)
    if maximize != options.maximizes(model.maximize):
        model.warnings.append("the solution is for the opposite sense to the file's, and is checked in that sense")
    try:
        stated = in_order_of(model, stated)
        proved = examine_proof(model, stated, maximize) if exact else None
    except ValueError as error:
        raise ReadError(solution, None, str(error)) from None
    evidence = proved or examine(model, stated, maximize, options.tol)
    tol = 0.0 if exact else options.tol
    report_warnings(model.warnings, as_json)
    valid = not evidence.failures
    verdict = _verdict(stated, evidence, exact)
    if as_json:
        claim = {"solution": solution, "status": stated.status, "valid": valid, "message": verdict, "tol": tol}
        claim |= {"exact": exact, "feasibility_only": evidence.is_of_values}
        checks = {
            name: {"value": value, "holds": holds} | ({"detail": detail} if exact else {})
            for name, value, holds, detail in evidence.findings
        }
        events.emit(events.opening("check", file) | claim | {"objective": evidence.objective, "checks": checks})
        return Exit.OK if valid else Exit.REJECTED
    if not quiet:
        say_model(file, model, maximize)
        _say_evidence(f"{solution}, with status {stated.status}" if stated.status else solution, evidence, tol)
    say_field("Valid" if valid else "NOT VALID", verdict, "bold green" if valid else "bold red")
    return Exit.OK if valid else Exit.REJECTED


def _verdict(stated: Solution, evidence: Evidence, exact: bool) -> str:
    failed = [finding.label for finding in evidence.failures]
    status = stated.status if stated.status and stated.status in CONCLUSIVE else Status.OPTIMAL
    claim = "the point is an optimal vertex" if status == Status.OPTIMAL and stated.basis else PROOFS[status]
    if exact:
        claim = f"{PROOFS[status]}, in exact arithmetic"
    elif evidence.is_of_values:
        claim = "the point is feasible" + ("" if failed else "; values without duals cannot show that it is optimal")
    if failed:
        return f"this does not show that {claim}: {evidence.remark or 'it fails on ' + ', '.join(failed)}"
    return f"{claim}: {evidence.remark}" if evidence.remark else claim


def _say_evidence(source: str, evidence: Evidence, tol: float) -> None:
    say_field("Solution", source)
    if not isnan(evidence.objective):
        say_field("Objective", precise(evidence.objective))
    say_field("Tolerance", f"{tol:g}" if tol else "none")
    say()
    if not evidence.remark:
        rows = [
            [found.label, scientific(found.value) if tol else printable(found.detail), "yes" if found.holds else "NO"]
            for found in evidence.findings
        ]
        Table(["check", "value" if tol else "detail", "holds"], rows).show()
        say()
