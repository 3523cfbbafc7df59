"""The conditions that a solution must meet for its status, and how far it meets each."""

from __future__ import annotations

from math import inf, isnan, nan
from typing import TYPE_CHECKING, Any, NamedTuple

from ....result import Basis, Status
from ...exits import CONCLUSIVE
from ...output.terminal import scientific

if TYPE_CHECKING:
    from ....formats.solution import Solution
    from ....model import Model

# A product with a smaller entry of a ray could underflow to zero, and so hide what the entry violates. It counts as 0.
LEAST_RAY_ENTRY = 1e-150
# HiGHS writes values to about 13 decimals, so one that is on its bound may be written this far from it, relatively.
ROUNDED_BY_HIGHS = 1e-12


class Finding(NamedTuple):
    name: str  # as in JSON
    value: float
    holds: bool
    detail: str = ""  # in place of a value, in an exact check

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")


class Evidence(NamedTuple):
    findings: list[Finding]
    objective: float = nan
    remark: str | None = None
    is_of_values: bool = False  # without duals, which can show only that the point is feasible

    @property
    def failures(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.holds]


def examine_proof(model: Model, stated: Solution, maximize: bool) -> Evidence:
    from ....exact.checker import check_proof

    if stated.proof is None or stated.status not in CONCLUSIVE:
        return Evidence([Finding("proof", nan, False)], remark="the solution has no proof; solve with --exact, to JSON")
    doubles = {"objective": stated.objective, "x": stated.x, "y": stated.y, "ray": stated.ray}
    reported = {key: _overflowed(doubles[key], texts) for key, texts in stated.proof.items() if texts is not None}
    found = check_proof(model, stated.status, stated.proof, maximize, reported=reported)
    findings = [Finding(condition, nan, holds, detail) for condition, holds, detail in found]
    return Evidence(findings, stated.objective if all(finding.holds for finding in findings) else nan)


def _overflowed(doubles: Any, texts: str | list[str]) -> list[float]:
    """A solution file has null for a number beyond the doubles."""
    import numpy as np

    infinities = [-inf if text.startswith("-") else inf for text in ([texts] if isinstance(texts, str) else texts)]
    values = np.nan if doubles is None else doubles
    return [float(value) for value in np.where(np.isnan(values), infinities, values)]


def examine(model: Model, stated: Solution, maximize: bool, tol: float) -> Evidence:
    """In doubles. A file of version 0.1.0 is valid if it meets the conditions of that version, with a warning."""
    evidence = _measure(model, stated, maximize, tol)
    if stated.format == "json" and stated.version is None and evidence.failures:
        lenient = _measure(model, stated, maximize, tol, lenient=True)
        if not lenient.failures:
            figures = ", ".join(f"{failure.label} {scientific(failure.value)}" for failure in evidence.failures)
            model.warnings.append(f"the solution meets the conditions of version 0.1.0, not today's: {figures}")
            return lenient
    return evidence


def _measure(model: Model, stated: Solution, maximize: bool, tol: float, lenient: bool = False) -> Evidence:
    """A point from a run that gave up is held to the conditions of an optimum. `lenient` ones are those of 0.1.0."""
    import numpy as np

    from ....driver.checks import verify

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
        is_of_values = stated.format != "json" and bool(np.isnan(stated.z).all())
        y, z = (np.zeros(model.rows), model.c) if is_of_values else (stated.y, stated.z)
        point = verify.measure(model, stated.x, y, z, maximize, lenient)
        feasible = small("primal_residual", point.primal_residual)
        objective = small("objective_error", abs(stated.objective - point.objective) / (1 + abs(point.objective)))
        if is_of_values:
            return Evidence(
                [feasible, *[objective] * (not isnan(stated.objective))], point.objective, is_of_values=True
            )
        if ray is not None:
            return Evidence([feasible, *of_ray("ray_gain", verify.unboundedness_gain(model, ray, maximize, lenient))])
        activity_errors = abs(stated.activity - model.A @ stated.x) / (1 + abs(model.A) @ abs(stated.x))
        findings = [
            feasible,
            small("dual_residual", point.dual_residual),
            small("gap", point.gap),
            objective,
            small("activity_error", float(activity_errors.max(initial=0.0))),
        ]
        if stated.basis:
            findings += _basis_findings(model, stated.basis, stated, maximize, tol)
    return Evidence(findings, point.objective)


def _basis_findings(model: Model, basis: Basis, stated: Solution, maximize: bool, tol: float) -> list[Finding]:
    from ....driver.checks.verify import ILL_CONDITIONED
    from ....driver.checks.verify_basis import SINGULAR_ERROR, check_basis

    found = check_basis(model, basis, stated.x, stated.y, stated.z, maximize)
    regular = Finding("basis_singularity", found.solve_error, found.solve_error < SINGULAR_ERROR)
    if not regular.holds and (stated.condition or 0) >= ILL_CONDITIONED:
        regular = Finding("basis_structure", found.deficiency, found.deficiency == 0)
        declared = f"the basis declares the condition number {scientific(stated.condition or 0)}"
        model.warnings.append(f"{declared}, so only its pattern shows that it is not singular; see --exact")
    allowed = 0.0 if stated.format == "json" else ROUNDED_BY_HIGHS * (1 + float(abs(stated.x).max(initial=0.0)))
    return [
        Finding("basis_size", found.surplus, found.surplus == 0),
        Finding("nonbasic_columns", found.column_distance, found.column_distance <= allowed),
        Finding("nonbasic_rows", found.row_residual, found.row_residual <= tol),
        Finding("basis_multipliers", found.multiplier, found.multiplier <= tol),
        regular,
    ]
