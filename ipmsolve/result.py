"""What a run reports: its status, its iterations and its final point."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from math import nan
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fractions import Fraction

    from .runtime.arrays import Floats

BASIS_WORDS = ("basic", "lower", "upper", "free")


def relaxation_warning(integers: int) -> str:
    columns = "1 integer column is" if integers == 1 else f"{integers} integer columns are"
    return f"{columns} read as continuous: this is the LP relaxation"


class Status(StrEnum):
    """Why a run ended. A member equals its string: `result.status == "optimal"`.

    The strings are `optimal`, `infeasible`, `unbounded`, `iteration_limit`, `time_limit`, `stalled` and `interrupted`.
    """

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    STALLED = "stalled"
    INTERRUPTED = "interrupted"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class Iteration:
    """One iteration, or one check of PDHG, with the fields of the JSON event `iteration`. 0 is the starting point."""

    iteration: int
    precond: str  # what solved this iteration's systems
    inner: list[int]  # Krylov steps of each linear system; 0 for a direct solve
    primal_objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    mu: float
    primal_step: float
    dual_step: float
    seconds: float  # since the solve began
    # "optimality", or the auxiliary problem being solved: "feasibility" or "ray".
    phase: str = "optimality"
    note: str | None = None  # a change of method or of phase at this iteration, and its reason
    converged: list[bool] = field(default_factory=list)  # for each entry of `inner`: whether it met its tolerance
    work: dict[str, float] = field(default_factory=dict)  # what else the solver counted, by name

    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle of version 0.1.0 has neither of the last two fields."""
        vars(self).update({"converged": [], "work": {}} | state)


@dataclass(frozen=True)
class Pivoting:
    """Where the steps toward a vertex stand, with the fields of the JSON event `crossover`."""

    # "basis", "dual push", "primal push", "dual simplex" or "primal simplex"; in rational arithmetic, "exact solve",
    # "refinement" or "exact simplex".
    stage: str
    pivots: int  # so far, in all stages
    remaining: int  # the variables still to be pushed, or still infeasible
    seconds: float  # since the solve began
    note: str | None = None  # why the steps were begun or given up, where that is not plain


@dataclass(frozen=True)
class Basis:
    """The lists `columns` and `rows` hold a word for each: "basic", "lower", "upper", or "free" for nonbasic at 0.

    A row's word describes its activity.
    """

    columns: list[str] = field(repr=False)
    rows: list[str] = field(repr=False)


@dataclass(frozen=True)
class Ranging:
    """Between which values each column's cost, and each row's active bound, leave the basis optimal.

    The arrays are `cost_lower`, `cost_upper`, `bound_lower` and `bound_upper`. Infinity is no limit.
    """

    cost_lower: Floats
    cost_upper: Floats
    bound_lower: Floats
    bound_upper: Floats


@dataclass(frozen=True)
class Exact:
    """A proof in rational arithmetic, with the order and the signs of `Result`. None is what the status has none of.

    Attributes:
        objective: The optimum.
        x: The optimal point, or a feasible point of an unbounded model.
        y: The row duals of the optimum.
        ray: The ray of an infeasible or unbounded model. Its largest entry is 1 or -1.
    """

    objective: Fraction | None = None
    x: list[Fraction] | None = field(default=None, repr=False)
    y: list[Fraction] | None = field(default=None, repr=False)
    ray: list[Fraction] | None = field(default=None, repr=False)


@dataclass
class Result:
    """The outcome of `solve`, for the model as given and in its sense. A figure that is not known is NaN.

    Attributes:
        status: Why the run ended.
        precond: The preconditioner that was asked for.
        x: The column values. After a limit or a stall, those of the best point so far.
        y: The row duals: the change of the objective per unit of right-hand side, in both senses.
        z: The reduced costs, `c - Aᵀy`.
        activity: `A x`.
        objective: With the offset; NaN if the model is infeasible or unbounded, or the run ended before it had a point.
        dual_objective: Likewise.
        primal_residual: The relative violation of the bounds of rows and columns.
        dual_residual: The relative violation of the dual constraints.
        gap: The relative difference of the two objectives.
        ray: Row multipliers if infeasible (None when a pair of bounds crosses); a direction of `x` if unbounded.
        message: For any status but `optimal`: the cause, the rows at fault, or what to try.
        iterations: The number of the last iteration.
        inner_iterations: All steps of the Krylov methods and of PDHG.
        factorizations: Exact Cholesky or LDLᵀ factorisations.
        seconds: `seconds["solve"]` is the whole time; the other keys are its phases.
        history: Every iteration.
        presolved: The rows, columns and nonzeros that presolve left; None if it did not run to its end.
        vertex: Whether the point is the basic solution of `basis`.
        pivots: Changes of the basis in crossover and the simplex steps.
        basis: The optimal basis, at a vertex.
        ranging: The ranges, under `ranging=True`.
        warnings: What was asked for and not achieved, such as a vertex, and what to beware of.
        condition: An estimate of the condition number of `basis`.
        relaxed: How many integer columns were taken as continuous.
        interrupted: Whether Ctrl-C ended the run. An optimum that it cut short of a vertex or ranges keeps its status.
        exact: The proof of the status, under `exact=True`.
    """

    status: Status
    precond: str
    x: Floats = field(repr=False)
    y: Floats = field(repr=False)
    z: Floats = field(repr=False)
    activity: Floats = field(repr=False)
    objective: float = nan
    dual_objective: float = nan
    primal_residual: float = nan
    dual_residual: float = nan
    gap: float = nan
    ray: Floats | None = field(default=None, repr=False)
    message: str | None = None
    iterations: int = 0
    inner_iterations: int = 0
    factorizations: int = 0
    seconds: dict[str, float] = field(default_factory=dict)
    history: list[Iteration] = field(default_factory=list, repr=False)
    presolved: tuple[int, int, int] | None = None
    vertex: bool = False
    pivots: int = 0
    basis: Basis | None = field(default=None, repr=False)
    ranging: Ranging | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = ()
    condition: float | None = None
    relaxed: int = 0
    interrupted: bool = False
    exact: Exact | None = field(default=None, repr=False)
