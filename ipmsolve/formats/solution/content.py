"""What a solution file holds."""

from dataclasses import dataclass, field
from typing import Any

from ...result import Basis, Exact, Ranging, Status
from ...runtime.arrays import Floats
from ...runtime.lazy import lazy

SCHEMA = 1
SENSES = ("minimize", "maximize")
# The side of the model on which each status has its ray.
RAY_SIDES = {Status.INFEASIBLE: "rows", Status.UNBOUNDED: "columns"}


@dataclass(frozen=True)
class Solution:
    """The content of a solution file, named as in `Result`. A figure that is null or absent is NaN."""

    status: Status | None  # Gurobi's file does not say
    maximize: bool | None  # the sense of the run; None if the file does not say
    objective: float
    col_names: list[str] = field(repr=False)
    x: Floats = field(repr=False)
    z: Floats = field(repr=False)
    row_names: list[str] = field(repr=False)
    activity: Floats = field(repr=False)
    y: Floats = field(repr=False)
    ray: Floats | None = field(repr=False)  # of the rows if infeasible, of the columns if unbounded
    basis: Basis | None = field(default=None, repr=False)
    ranging: Ranging | None = field(default=None, repr=False)
    version: str | None = None  # of the ipmsolve that wrote it; 0.1.0 did not say
    relaxed: int = 0  # as in `Model`
    condition: float | None = None
    proof: dict[str, Any] | None = field(default=None, repr=False)  # the file's "exact" object, with its strings
    format: str = "json"  # or "highs" or "gurobi"
    is_sparse: bool = False  # whether the file leaves out columns that are 0

    @lazy
    def exact(self) -> Exact | None:
        """The proof as fractions. Raises ValueError if one of its strings is none."""
        if self.proof is None:
            return None
        from .proof import as_fractions

        return as_fractions(self.proof)
