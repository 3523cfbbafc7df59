"""What one call of `solve` shares among its attempts: limits, counts and the log of iterations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..errors import IpmsolveError
from ..ipm.form import WorkingForm
from ..ipm.method import State
from ..kkt.protocol import Context, NewtonSolver, System
from ..result import Iteration, Pivoting

Callback = Callable[[Iteration], object]
# Told the name of each phase of the stopwatch as it opens, and where the pivoting stands.
Observer = Callable[[str | Pivoting], object]
SolverMaker = Callable[[System, Context], NewtonSolver]


class IterationLimitReached(IpmsolveError):
    """Another iteration is needed and none is left."""


class StoppedByCallback(IpmsolveError):
    """The caller's callback returned True."""


@dataclass
class Run:
    context: Context
    make_solver: Callable[[WorkingForm], NewtonSolver]
    callback: Callback | None
    sense: float  # -1 if the user's objective was negated to make a minimisation
    observer: Observer | None = None
    history: list[Iteration] = field(default_factory=list)
    wants_iterations: bool = False  # whether the caller is to draw them
    factorizations: int = 0
    pivots: int = 0
    checks: int = 0  # how many entries of the history are the first-order method's
    note: str | None = None  # to be shown with the next iteration, or the next report of pivots
    presolved: tuple[int, int, int] | None = None  # the rows, columns and nonzeros that presolve left

    def permit_iteration(self) -> None:
        """The limit is on the interior-point iterations of all phases."""
        if len(self.history) - self.checks > self.context.options.max_iter:
            raise IterationLimitReached

    def new_solver(self, form: WorkingForm) -> NewtonSolver:
        solver = self.make_solver(form)
        self.factorizations += solver.factorizations
        return solver

    def advance(self, states: Iterator[State], solver: NewtonSolver) -> State:
        """One iteration, with its time and its factorisations booked. The caller is to `record` it."""
        self.permit_iteration()
        before = solver.factorizations
        try:
            with self.context.stopwatch.phase("iterate"):
                return next(states)
        finally:
            self.factorizations += solver.factorizations - before

    def remark(self, note: str | None) -> None:
        """Add to what is shown with the next iteration."""
        self.note = "; ".join(filter(None, (self.note, note))) or None

    def record(self, state: State, solver: NewtonSolver, phase: str, of_dual: bool = False) -> None:
        """Log an interior-point iteration. One `of_dual` is shown as the primal has it."""
        iteration = Iteration(
            iteration=len(self.history),
            precond=solver.name,
            inner=state.inner,
            primal_objective=state.primal_objective,
            dual_objective=state.dual_objective,
            primal_residual=state.primal_residual,
            dual_residual=state.dual_residual,
            gap=state.gap,
            mu=state.mu,
            primal_step=state.primal_step,
            dual_step=state.dual_step,
            seconds=0.0,
            converged=state.met,
            work=dict(solver.counts),
        )
        self.remark(solver.note)
        solver.counts.clear()
        solver.note = None
        self._publish(iteration, phase, of_dual)

    def record_check(self, iteration: Iteration, phase: str, of_dual: bool) -> None:
        """Log a check of the first-order method."""
        self.checks += 1
        self._publish(iteration, phase, of_dual)

    def _publish(self, iteration: Iteration, phase: str, of_dual: bool) -> None:
        """Give it its number, time, phase and note, and the user's sense."""
        fields, sense = vars(iteration), self.sense if phase == "optimality" else 1.0
        if of_dual:
            sense = -sense
            for kind in "objective", "residual", "step":
                fields[f"primal_{kind}"], fields[f"dual_{kind}"] = fields[f"dual_{kind}"], fields[f"primal_{kind}"]
        fields["primal_objective"] *= sense
        fields["dual_objective"] *= sense
        fields.update(
            iteration=len(self.history), seconds=self.context.stopwatch.elapsed(), phase=phase, note=self.note
        )
        self.note = None
        self.history.append(iteration)
        # Only a truth value stops the run: `callback=log.write` returns a count.
        if self.callback and isinstance(reply := self.callback(iteration), bool | np.bool_) and reply:
            raise StoppedByCallback

    def record_pivots(self, stage: str, pivots: int, remaining: int) -> None:
        """`pivots` are those since the last that were added to `self.pivots`."""
        if self.observer:
            self.observer(Pivoting(stage, self.pivots + pivots, remaining, self.context.stopwatch.elapsed(), self.note))
        self.note = None
