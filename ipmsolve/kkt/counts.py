"""The names under which solvers report their `work`. docs/preconditioners/counts.md says what each one counts."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..linalg.lu._basis import Basis

# Summed over the update and the solves of an iteration.
SUMS = {
    "products": "products with A or its transpose",
    "applications": "applications of the preconditioner",
    "basis_solves": "solves with B or its transpose",
    "factorizations": "exact symmetric factorisations",
    "replaced_pivots": "pivots that were lost and replaced",
    "incomplete_factorizations": "attempts at an incomplete factorisation",
    "refactorizations": "LU factorisations of B",
    "exchanges": "columns exchanged in B",
    "repairs": "dependent columns put out of B",
    "refinements": "steps of iterative refinement",
    "residual_steps": "conjugate residual steps",
    "matching_entries": "entries examined by the weighted matching",
    "recycling_multiply_adds": "dense multiply-adds with recycled vectors",
    "multiply_adds": "multiply-adds, as the solver estimates them",
}
# As they stand at the end of an iteration.
LEVELS = {
    "nonzeros": "nonzeros of the preconditioner",
    "fill": "nonzeros of L and U over those of B",
    "shift": "shift of the diagonal",
    "compensation": "share of the dropped entries added to the diagonal",
    "recycled": "recycled vectors",
    "heavy_columns": "columns in the factor",
    "rank": "rank of the correction",
    "rank_deficiency": "rows that B leaves out",
    "k2_size": "variables in K2",
    "k2_share": "share of the variables that are in K2",
    "working_rows": "rows that the first-order method has not set aside",
    "working_columns": "columns that the first-order method has not set aside",
    "cond_b": "condition number of B",
    "cond_l": "condition number of L",
    "cond_u": "condition number of U",
}


def add(counts: dict[str, float], **more: float) -> None:
    for name, value in more.items():
        counts[name] = counts.get(name, 0) + value


def absorb(counts: dict[str, float], inner: dict[str, float]) -> None:
    """Move the counts of a solver into those of the solver that runs it."""
    add(counts, **{name: value for name, value in inner.items() if name not in LEVELS})
    counts.update({name: value for name, value in inner.items() if name in LEVELS})
    inner.clear()


class BasisCounts:
    """Passes on what a basis has counted of itself."""

    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._reported = self._totals()

    def report(self, counts: dict[str, float]) -> None:
        """Add what has been done since the last report."""
        totals = self._totals()
        add(counts, **{name: total - self._reported[name] for name, total in totals.items()})
        self._reported = totals

    def _totals(self) -> dict[str, int]:
        basis = self._basis
        factors = {"basis_solves": basis.lu.solves, "refactorizations": basis.lu.factorizations}
        return factors | {"exchanges": basis.exchanges, "repairs": basis.repairs}
