"""`ipmsolve check`: does a solution file prove its status? Every figure is computed afresh from the model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import isnan, nan
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from ...errors import ReadError
from ...formats.text import quoted
from ...options import SPECS
from ...result import Basis, Status
from ..exits import CONCLUSIVE, Exit
from ..flags import flag, json_flag, make_options, solver_flags
from ..helptext import Command
from ..output import events
from ..output.tables import Table
from ..output.terminal import precise, say, say_field, scientific
from ..runs import Run, report_warnings, say_model
from ..startup import load_reader

if TYPE_CHECKING:
    from ...formats.solution import Solution
    from ...model import Model

EXAMPLES = """
ipmsolve afiro.mps --solution afiro.json
ipmsolve check afiro.mps afiro.json
ipmsolve check afiro.mps rough.json --tol 1e-5 --json
"""
PROOFS = {
    Status.OPTIMAL: "the point is optimal",
    Status.INFEASIBLE: "the model is infeasible",
    Status.UNBOUNDED: "the model is unbounded",
}

# A product with a smaller entry of a ray could underflow to zero, and so hide what the entry violates. It counts as 0.
LEAST_RAY_ENTRY = 1e-150


class Finding(NamedTuple):
    name: str  # as in JSON
    value: float
    holds: bool


class Evidence(NamedTuple):
    findings: list[Finding]
    objective: float = nan
    remark: str | None = None

    @property
    def failures(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.holds]


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("file")
@click.argument("solution", metavar="SOLUTION.json")
@json_flag
@flag("-q", "--quiet", is_flag=True, help="Print only the verdict.")
@solver_flags(without=set(SPECS) - {"tol", "maximize", "minimize"})
def check(file: str, solution: str, as_json: bool, quiet: bool, **keywords: Any) -> int:
    """Verify the point or the ray in SOLUTION.json against the model in FILE, without solving.

    Rows and columns are matched by name. The sense is the one that the solution records, unless a flag says otherwise.
    Exit code: 0 if the solution proves its status, 7 if not, 1 if it cannot be read or belongs to another model.
    """
    options = make_options(keywords)
    load_reader()
    from ...formats.solution import read_solution

    stated = read_solution(solution)
    model = Run(file).read()
    stated = _in_order_of(model, stated, solution)
    maximize = options.maximizes(model.maximize if stated.maximize is None else stated.maximize)
    if maximize != options.maximizes(model.maximize):
        model.warnings.append("the solution is for the opposite sense to the file's, and is checked in that sense")
    evidence = _examine(model, stated, maximize, options.tol)
    if stated.version is None and evidence.failures:
        lenient = _examine(model, stated, maximize, options.tol, lenient=True)
        if not lenient.failures:
            figures = ", ".join(f"{name.replace('_', ' ')} {scientific(value)}" for name, value, _ in evidence.failures)
            model.warnings.append(f"the solution meets the conditions of version 0.1.0, not today's: {figures}")
            evidence = lenient
    report_warnings(model, as_json)
    valid = not evidence.failures
    verdict = _verdict(stated, evidence)
    if as_json:
        claim = {"solution": solution, "status": stated.status, "valid": valid, "message": verdict, "tol": options.tol}
        checks = {name: {"value": value, "holds": holds} for name, value, holds in evidence.findings}
        events.emit(events.opening("check", file) | claim | {"objective": evidence.objective, "checks": checks})
        return Exit.OK if valid else Exit.REJECTED
    if not quiet:
        say_model(file, model, maximize)
        _say_evidence(f"{solution}, with status {stated.status}", evidence, options.tol)
    say_field("Valid" if valid else "NOT VALID", verdict, "bold green" if valid else "bold red")
    return Exit.OK if valid else Exit.REJECTED


def _in_order_of(model: Model, stated: Solution, file: str) -> Solution:
    rows = _positions("row", model.row_names, stated.row_names, file)
    columns = _positions("column", model.col_names, stated.col_names, file)
    ray = None if stated.ray is None else stated.ray[rows if stated.status == Status.INFEASIBLE else columns]
    x, z, y, activity = stated.x[columns], stated.z[columns], stated.y[rows], stated.activity[rows]
    basis = stated.basis and Basis([stated.basis.columns[k] for k in columns], [stated.basis.rows[k] for k in rows])
    return replace(stated, x=x, z=z, y=y, activity=activity, ray=ray, basis=basis, ranging=None)


def _positions(kind: str, wanted: Sequence[str], given: Sequence[str], file: str) -> list[int]:
    """Where each of the model's names stands in the solution, which must have each once and no other."""
    place = {name: k for k, name in enumerate(given)}
    faults = (
        ("is in the model but not in the solution", (name for name in wanted if name not in place)),
        ("is in the solution but not in the model", iter(sorted(place.keys() - set(wanted)))),
        ("is in the solution more than once", (name for name, count in Counter(given).items() if count > 1)),
    )
    for fault, names in faults:
        if (name := next(names, None)) is not None:
            raise ReadError(file, None, f"{kind} {quoted(name)} {fault}")
    return [place[name] for name in wanted]


def _examine(model: Model, stated: Solution, maximize: bool, tol: float, lenient: bool = False) -> Evidence:
    """A point from a run that gave up is held to the conditions of an optimum. `lenient` ones are those of 0.1.0."""
    import numpy as np

    from ...driver.checks import verify

    def small(name: str, value: float) -> Finding:
        return Finding(name, value, bool(value <= tol))

    def of_ray(name: str, ray: verify.RayCheck) -> list[Finding]:
        return [Finding(name, ray.value, ray.value > 0), Finding("ray_violation", ray.violation, ray.valid)]

    if stated.status == Status.INFEASIBLE and (crossing := verify.crossed_bounds(model)):
        return Evidence([], remark=crossing)
    if stated.status in (Status.INFEASIBLE, Status.UNBOUNDED) and stated.ray is None:
        return Evidence([Finding("ray", nan, False)], remark="the solution has no ray")
    with np.errstate(all="ignore"):
        ray = None if stated.ray is None else np.where(abs(stated.ray) < LEAST_RAY_ENTRY, 0.0, stated.ray)
        if ray is not None and stated.status == Status.INFEASIBLE:
            return Evidence(of_ray("ray_margin", verify.infeasibility_margin(model, ray, lenient)))
        point = verify.measure(model, stated.x, stated.y, stated.z, maximize, lenient)
        feasible = small("primal_residual", point.primal_residual)
        if ray is not None:
            return Evidence([feasible, *of_ray("ray_gain", verify.unboundedness_gain(model, ray, maximize, lenient))])
        activity_errors = abs(stated.activity - model.A @ stated.x) / (1 + abs(model.A) @ abs(stated.x))
        findings = [
            feasible,
            small("dual_residual", point.dual_residual),
            small("gap", point.gap),
            small("objective_error", abs(stated.objective - point.objective) / (1 + abs(point.objective))),
            small("activity_error", float(activity_errors.max(initial=0.0))),
        ]
        if stated.basis:
            findings += _basis_findings(model, stated.basis, stated, maximize, tol)
    return Evidence(findings, point.objective)


def _basis_findings(model: Model, basis: Basis, stated: Solution, maximize: bool, tol: float) -> list[Finding]:
    from ...driver.checks.verify_basis import SINGULAR_ERROR, check_basis

    found = check_basis(model, basis, stated.x, stated.y, stated.z, maximize)
    return [
        Finding("basis_size", found.surplus, found.surplus == 0),
        Finding("nonbasic_columns", found.column_distance, found.column_distance == 0),
        Finding("nonbasic_rows", found.row_residual, found.row_residual <= tol),
        Finding("basis_multipliers", found.multiplier, found.multiplier <= tol),
        Finding("basis_singularity", found.solve_error, found.solve_error < SINGULAR_ERROR),
    ]


def _verdict(stated: Solution, evidence: Evidence) -> str:
    failed = [finding.name.replace("_", " ") for finding in evidence.failures]
    status = stated.status if stated.status in CONCLUSIVE else Status.OPTIMAL
    claim = "the point is an optimal vertex" if status == Status.OPTIMAL and stated.basis else PROOFS[status]
    if failed:
        return f"this does not show that {claim}: {evidence.remark or 'it fails on ' + ', '.join(failed)}"
    return f"{claim}: {evidence.remark}" if evidence.remark else claim


def _say_evidence(source: str, evidence: Evidence, tol: float) -> None:
    say_field("Solution", source)
    if not isnan(evidence.objective):
        say_field("Objective", precise(evidence.objective))
    say_field("Tolerance", f"{tol:g}")
    say()
    if not evidence.remark:
        rows = [
            [name.replace("_", " "), scientific(value), "yes" if holds else "NO"]
            for name, value, holds in evidence.findings
        ]
        Table(["check", "value", "holds"], rows).show()
        say()
