"""The order in which the reductions are applied."""

from collections.abc import Callable
from functools import partial

from ..problem import Problem
from ..runtime._deadline import Deadline
from .presolved import Presolved
from .rules._bounds import drop_needless_bounds
from .rules._cheap import apply_cheap_rules
from .rules._dependent import remove_dependent_equations
from .rules._dominated_columns import fix_dominated_columns
from .rules._dominated_rows import remove_dominated_rows
from .rules._exchange import exchange_free_columns
from .rules._hinges import merge_hinges
from .rules._implied import fix_by_implied_duals, remove_implied_rows
from .rules._parallel import merge_parallel_rows, reduce_parallel_columns
from .rules._sparsify import sparsify
from .rules._substitution import close_single_locks, remove_slacks, substitute_free_columns
from .state._workspace import NoOptimum, Workspace
from .symmetry.fold import fold_workspace

__all__ = ["Presolved", "presolve"]

# A sweep passes once over the whole problem, so the limit on rounds keeps presolve linear.
MAX_ROUNDS = 10
# After a round that removed the first share of the size, the sweeps that themselves removed the second run again.
WORTH_A_ROUND, FRUITFUL = 0.03, 0.02
# The rules for columns run again if this share of the columns has lost a bound.
WORTH_ANOTHER_LOOK = 0.25
# The lines are renumbered once this share of them has gone, and this many more.
WORTH_RENUMBERING, FEW_LINES = 0.3, 500

Sweep = Callable[[Workspace], None]
_SWEEPS: list[Sweep] = [
    merge_parallel_rows,
    reduce_parallel_columns,
    fix_by_implied_duals,
    close_single_locks,
    # Short columns go first: they cause no fill, and a substitution may spoil its neighbours' chances.
    partial(substitute_free_columns, shortest=1, longest=2),
    partial(substitute_free_columns, shortest=1, longest=3),
    partial(substitute_free_columns, shortest=4, longest=100),
    remove_implied_rows,
    sparsify,
]


def presolve(problem: Problem, deadline: Deadline, fold: bool = True) -> Presolved | None:
    """The reduced problem, which may be empty, or None if the given one looks infeasible or unbounded."""
    try:
        w = Workspace(problem, deadline)
        _tidy(w)
        # Later rules choose among equals, which breaks symmetry.
        if not (fold and (folded := fold_workspace(w))):
            _reduce(w)
            return Presolved(*w.extract(problem.a))
        del w
        w = Workspace(folded.problem, deadline)
        _tidy(w)
        _reduce(w)
    except NoOptimum:
        return None
    reduced, stages = w.extract()
    return Presolved(reduced, (folded.fold, *stages), Presolved(*folded.unfolded))


def _tidy(w: Workspace) -> None:
    """Apply the cheap rules, and renumber the lines if many have gone."""
    apply_cheap_rules(w)
    if w.rows_left + w.columns_left < (1 - WORTH_RENUMBERING) * (w.m + w.n) - FEW_LINES:
        w.compact()


def _reduce(w: Workspace) -> None:
    """Sweep in rounds for as long as the problem shrinks."""
    sweeps = _SWEEPS
    for _ in range(MAX_ROUNDS):
        before = w.size
        sweeps = [sweep for sweep in sweeps if _apply(sweep, w)]
        if w.size >= (1 - WORTH_A_ROUND) * before:
            break
    _apply(remove_dominated_rows, w)
    if _apply(exchange_free_columns, w):
        _apply(remove_dominated_rows, w)
    _apply(remove_dependent_equations, w)
    # Late, because the rules for rows need bounds. Those for columns can do more without them.
    if drop_needless_bounds(w) > WORTH_ANOTHER_LOOK * w.columns_left:
        _apply(reduce_parallel_columns, w)
        _apply(fix_by_implied_duals, w)
    _apply(fix_dominated_columns, w)
    # Late too, because most rules can do more with an equation than with a range.
    _apply(remove_slacks, w)
    _apply(merge_hinges, w)


def _apply(sweep: Sweep, w: Workspace) -> bool:
    """Run a sweep and the cheap rules that it sets off. Tells whether it found enough to be run again."""
    before = w.size
    if before:
        sweep(w)
        _tidy(w)
    return w.size < (1 - FRUITFUL) * before
