"""Gives the entries of a file their meaning as a `Model`. docs/reference/mps.md lists these rules."""

from collections.abc import Callable

import numpy as np

from ...errors import ReadError
from ...model import INFINITE_BOUND, CscArrays, Model
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints, Mask
from ..common._lists import Entries
from ..common.meaning import (
    INFINITE,
    Long,
    assign_last,
    column_warning,
    gathered,
    look_alikes,
    marks,
    note_relaxation,
    repeats,
    saturated,
)
from ..text import quoted
from ._sections import Bound, Sets
from .statement import Statement

FREE, EQUAL, LESS, GREATER = b"NELG"
# For each side of a column: the types that set it, and to what. None stands for the line's value.
LOWER_SETTERS = {Bound.LO: None, Bound.LI: None, Bound.FX: None, Bound.FR: -np.inf, Bound.MI: -np.inf, Bound.BV: 0.0}
UPPER_SETTERS = {Bound.UP: None, Bound.UI: None, Bound.FX: None, Bound.FR: np.inf, Bound.PL: np.inf, Bound.BV: 1.0}


class Interpreter:
    """Until `model` selects the constraints, arrays over rows include the N rows."""

    def __init__(self, statement: Statement, line_text: Callable[[int], str], deadline: Deadline) -> None:
        self._statement, self._line_text, self._deadline = statement, line_text, deadline
        self._sections = sections = statement.sections
        self._row_names, self._col_names = sections.rows.texts(), sections.columns.texts()
        self._types = sections.row_types.key
        self._warnings = list(statement.warnings)
        self._integers = 0
        self.long: Long = {}

    def model(self) -> Model:
        objective = self._objective_row()
        constraints = np.flatnonzero(self._types != FREE)
        c, matrix = self._costs_and_matrix(objective)
        self._deadline.check()
        rhs, rhs_lines = self._first_set("RHS", self._sections.rhs)
        self._refuse(objective & np.isinf(rhs), rhs_lines, "the objective constant must be finite")
        row_lower, row_upper = self._row_bounds(rhs, rhs_lines)
        col_lower, col_upper = self._column_bounds()
        self._warnings += look_alikes(self._col_names)
        self._deadline.check()
        model = Model(
            c,
            matrix,
            row_lower[constraints],
            row_upper[constraints],
            col_lower,
            col_upper,
            offset=0.0 - rhs[objective].sum(),
            maximize=bool(self._statement.maximize),
            name=self._statement.name,
            row_names=[self._row_names[row] for row in constraints.tolist()],
            col_names=self._col_names,
            warnings=self._warnings,
        )
        note_relaxation(model, self._integers)
        if self._sections.ranges.entries.count:
            ranged = self._sections.ranges.entries.key
            model._ranged_g_rows = frozenset(
                self._row_names[k] for k in ranged[self._types[ranged] == GREATER].tolist()
            )
        if self._sections.lines.exact:
            self._gather_long(model, objective)
        return model

    def _gather_long(self, model: Model, objective: Mask) -> None:
        """The long numbers of the rows. The far side of a range becomes the exact sum, rounded."""
        from ..common.long_numbers import rounded

        entries, rhs, ranges = self._sections.coefficients, self._sections.rhs.entries, self._sections.ranges.entries
        is_constraint, is_objective = (self._types != FREE).tolist(), objective.tolist()
        places, rows = (np.cumsum(is_constraint) - 1).tolist(), model.rows
        self.long |= {label: {} for label in ("c", "A", "offset", "row_lower", "row_upper")}
        for column, row, number in entries.long_entries():
            if is_objective[row]:
                self.long["c"][column] = number
            elif is_constraint[row]:
                self.long["A"][column * rows + places[row]] = number
        for owner, row, number in rhs.long_entries():
            if owner == 0 and is_objective[row]:
                self.long["offset"][0] = -number
            elif owner == 0 and is_constraint[row]:
                self.long["row_lower"][places[row]] = self.long["row_upper"][places[row]] = number
        stated = np.full(self._types.size, -1)
        stated[rhs.key[rhs.owner == 0]] = np.flatnonzero(rhs.owner == 0)
        for k in np.flatnonzero((ranges.owner == 0) & (np.abs(ranges.value) < INFINITE_BOUND)).tolist():
            if is_constraint[row := ranges.key[k]]:
                width, kind = ranges.number(k), self._types[row]
                is_upward = kind == GREATER or (kind == EQUAL and not np.signbit(ranges.value[k]))
                label, shift = ("row_upper", abs(width)) if is_upward else ("row_lower", -abs(width))
                side = self.long[label][places[row]] = shift + (rhs.number(stated[row]) if stated[row] >= 0 else 0)
                getattr(model, label)[places[row]] = saturated(np.array(rounded(side)))

    def _objective_row(self) -> Mask:
        """True at the objective row, if there is one."""
        candidates = np.flatnonzero(self._types == FREE).tolist()
        if self._statement.objective:
            name, line = self._statement.objective
            candidates = [row for row in candidates if self._row_names[row] == name]
            if not candidates:
                raise self._error(line, f"OBJNAME asks for {quoted(name)}, but there is no such N row")
        return marks(self._types.size, candidates[:1])

    def _costs_and_matrix(self, objective: Mask) -> tuple[Floats, CscArrays]:
        entries = self._sections.coefficients
        self._refuse(np.abs(entries.value) >= INFINITE_BOUND, entries.line, "a coefficient must be finite")
        matrix = self._gathered(entries, "column", self._col_names)
        self._deadline.check()
        c = np.zeros(len(self._col_names))
        costs = objective[entries.key]
        c[entries.owner[costs]] = entries.value[costs]
        runs = self._sections.runs
        self._warn(runs, repeats(runs.owner), "comes back after other columns; it is read as one variable")
        return c, matrix.with_rows(self._types != FREE)

    def _gathered(self, entries: Entries, owner_kind: str, owners: list[str]) -> CscArrays:
        """The entries as a matrix with a column for each owner. Refuses two values for one place."""
        matrix = gathered(entries.key, entries.owner, entries.value, self._types.size, len(owners))
        if matrix.data.size == entries.count:
            return matrix
        places = entries.owner.astype(np.int64) * self._types.size + entries.key
        second = np.argmax(repeats(places))
        first = np.argmax(places == places[second])
        row, owner = self._row_names[entries.key[second]], owners[entries.owner[second]]
        message = f"{owner_kind} {quoted(owner)} has two values for row {quoted(row)}"
        raise self._error(entries.line[second], f"{message}, the first on line {entries.line[first]}")

    def _first_set(self, section: str, sets: Sets) -> tuple[Floats, Ints]:
        """Each row's value in the first set, and the line that gives it. Both are 0 for a row that has none."""
        values, lines = np.zeros(self._types.size), np.zeros(self._types.size, np.int32)
        entries = sets.entries
        if entries.count:
            self._gathered(entries, f"{section} set", sets.names.texts())
            self._warn_of_other_sets(section, sets)
            used = entries.owner == 0
            values[entries.key[used]], lines[entries.key[used]] = saturated(entries.value[used]), entries.line[used]
        return values, lines

    def _row_bounds(self, rhs: Floats, rhs_lines: Ints) -> tuple[Floats, Floats]:
        types = self._types
        lower = np.where((types == EQUAL) | (types == GREATER), rhs, -np.inf)
        upper = np.where((types == EQUAL) | (types == LESS), rhs, np.inf)
        self._refuse((lower == np.inf) | (upper == -np.inf), rhs_lines, "nothing satisfies this right-hand side")

        ranges, range_lines = self._first_set("RANGES", self._sections.ranges)
        ranged, finite = (range_lines > 0) & (types != FREE), np.isfinite(ranges)
        self._refuse(ranged & finite & np.isinf(rhs), range_lines, "a range needs a finite right-hand side")
        ranged &= np.isfinite(rhs)
        upward = (types == GREATER) | ((types == EQUAL) & ~np.signbit(ranges))
        np.add(rhs, np.abs(ranges), out=upper, where=ranged & upward)
        np.subtract(rhs, np.abs(ranges), out=lower, where=ranged & ~upward)
        return lower, upper

    def _column_bounds(self) -> tuple[Floats, Floats]:
        size, runs, bounds = len(self._col_names), self._sections.runs, self._sections.bounds.entries
        self._warn_of_other_sets("BOUNDS", self._sections.bounds)
        marked = marks(size, runs.owner[runs.key == 1])
        lower, upper = np.zeros(size), np.where(marked & ~marks(size, bounds.owner), 1.0, np.inf)
        sets_lower, lower_again = self._apply_bounds("col_lower", lower, LOWER_SETTERS)
        sets_upper, upper_again = self._apply_bounds("col_upper", upper, UPPER_SETTERS)
        self._warn(bounds, lower_again | upper_again, "has the same bound set twice; the later line wins")

        negative = upper < 0
        negative[[column for column, number in self.long["col_upper"].items() if number < 0]] = True
        negative[bounds.owner[sets_lower]] = False
        lower[negative] = -np.inf
        message = "has a negative upper bound and no lower one; its lower bound becomes -infinity"
        self._warn(bounds, sets_upper & negative[bounds.owner], message)
        message = "appears only in BOUNDS; it is added as an empty column"
        self._warn(bounds, ~marks(size, runs.owner)[bounds.owner], message)

        marked[bounds.owner[bounds.key >= Bound.BV]] = True
        self._integers = int(marked.sum())
        return lower, upper

    def _apply_bounds(self, label: str, side: Floats, setters: dict[Bound, float | None]) -> tuple[Mask, Mask]:
        """Set one side of the columns. Returns which entries set it, and which of those do so again."""
        bounds = self._sections.bounds.entries
        values, applies = saturated(bounds.value), marks(len(Bound) + 1, list(setters))[bounds.key]
        for kind, implied in setters.items():
            if implied is not None:
                values[bounds.key == kind] = implied
        absurd = np.inf if label == "col_lower" else -np.inf
        self._refuse(applies & (values == absurd), bounds.line, "nothing satisfies this bound")
        columns, again = bounds.owner[applies], applies.copy()
        self.long[label] = assign_last(side, bounds, applies, values)
        again[applies] = repeats(columns)
        return applies, again

    def _warn(self, entries: Entries, concerned: Mask, message: str) -> None:
        """One warning for all the `concerned` entries, whose owners are columns."""
        self._warnings += column_warning(self._col_names, entries.owner[concerned], entries.line[concerned], message)

    def _warn_of_other_sets(self, section: str, sets: Sets) -> None:
        if sets.names.count > 1:
            first, second, *others = sets.names.texts()
            skipped = quoted(second) + (f" and {len(others)} more" if others else "")
            self._warnings.append(f"{section} has several sets: using the first, {quoted(first)}, skipping {skipped}")

    def _refuse(self, infinite: Mask, lines: Ints, message: str) -> None:
        if infinite.any():
            line = int(lines[infinite].min())
            raise self._error(line, f"{message}: {quoted(' '.join(self._line_text(line).split()))} ({INFINITE})")

    def _error(self, line: int, message: str) -> ReadError:
        return ReadError(self._sections.lines.file, int(line), message)
