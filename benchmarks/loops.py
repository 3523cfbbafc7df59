"""Time loops of edits and solves on `ipmsolve.Solver` beside highspy.

Each loop is first steered by HiGHS's answers, and its calls are written down. Both solvers are then timed on that
script, with the edits and the fetching of x and y, so they solve the same models. The objectives must agree.
"""

from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

import ipmsolve
from ipmsolve import Model
from ipmsolve.cli.output.tables import Table
from ipmsolve.runtime.arrays import Floats

from .common import argument_parser, best_times, count, describe_machine, names, show
from .models import OBJECTIVE_TOLERANCE, find_model

MODELS = "25fv47,ship12s,degen2,ken-07"


class Answer(NamedTuple):
    objective: float  # NaN if there is no optimum
    x: Floats
    y: Floats


class Highs:
    """HiGHS under the names of `Solver`. It writes down its calls."""

    def __init__(self, model: Model) -> None:
        from .highs import quiet

        self.model, self.script, self._highs = model, list[tuple[str, tuple[Any, ...]]](), quiet()
        sense = -1 if model.maximize else 1
        a, bounds = model.A, (model.col_lower, model.col_upper, model.row_lower, model.row_upper)
        sizes, by_columns, continuous = (model.columns, model.rows, a.nnz), 1, np.zeros(model.columns, np.int32)
        matrix = a.indptr, a.indices, a.data
        self._highs.passModel(*sizes, by_columns, sense, model.offset, model.c, *bounds, *matrix, continuous)

    def call(self, name: str, *arguments: Any) -> Any:
        self.script.append((name, arguments))
        highs = self._highs
        match name, arguments:
            case "add_columns", (c, a, lower, upper):
                highs.addCols(c.size, c, lower, upper, a.nnz, a.indptr, a.indices, a.data)
            case "add_rows", (a, lower, upper):
                highs.addRows(lower.size, lower, upper, a.nnz, a.indptr, a.indices, a.data)
            case "delete_rows", (rows,):
                highs.deleteRows(rows.size, rows)
            case "set_costs", (c, columns):
                highs.changeColsCost(columns.size, columns, c)
            case "set_column_bounds", (lower, upper, columns):
                highs.changeColsBounds(columns.size, columns, lower, upper)
            case "set_row_bounds", (lower, upper, rows):
                highs.changeRowsBounds(rows.size, rows, lower, upper)
            case _:
                highs.run()
                is_optimal, solution = highs.getModelStatus().name == "kOptimal", highs.getSolution()
                objective = highs.getObjectiveValue() if is_optimal else np.nan
                return Answer(objective, np.array(solution.col_value), np.array(solution.row_dual))
        return None


def column_generation(rng: np.random.Generator, rounds: int) -> Highs:
    """Set covering, with the three best columns of a large pool in each round."""
    rows, size = 150, 20_000
    pool = sp.csc_array(rng.random((rows, size)) < 0.04, dtype=np.float64)
    costs = 1 + pool.sum(axis=0) * rng.uniform(0.5, 1.5, size)
    peer = Highs(Model(np.full(rows, 10.0), sp.eye_array(rows), 1))
    for _ in range(rounds):
        reduced = costs - pool.T @ peer.call("solve").y
        best = np.argsort(reduced)[:3]
        if reduced[best[0]] > -1e-6:
            break
        peer.call("add_columns", costs[best], pool[:, best], np.zeros(3), np.full(3, np.inf))
    return peer


def row_generation(rng: np.random.Generator, rounds: int) -> Highs:
    """A minimax fit, with the worst point as a new row in each round. Idle rows go now and then."""
    terms = 60
    points = rng.normal(size=(20_000, terms))
    targets = points @ rng.uniform(-1, 1, terms) + rng.uniform(-1, 1, len(points))
    peer = Highs(Model(np.eye(terms + 1)[-1], col_lower=[-2] * terms + [0], col_upper=[2] * terms + [None]))
    for turn in range(1, rounds + 1):
        answer = peer.call("solve")
        misses = targets - points @ answer.x[:-1]
        sign = np.sign(misses[worst := np.abs(misses).argmax()])
        if abs(misses[worst]) < answer.objective + 1e-7:
            break
        if turn % 80 == 0:
            peer.call("delete_rows", np.flatnonzero(answer.y == 0)[:40])
        row = sp.csr_array(np.append(sign * points[worst], 1.0)[None])
        peer.call("add_rows", row, sign * targets[[worst]], np.full(1, np.inf))
    return peer


def scenarios(rng: np.random.Generator, rounds: int) -> Highs:
    """Flows in a network with capacities, for ever new supplies."""
    nodes, arcs = 80, 700
    ends = np.argsort(rng.random((arcs, nodes)))[:, :2]
    a = sp.csc_array((np.tile([1.0, -1.0], arcs), ends.ravel(), 2 * np.arange(arcs + 1)), shape=(nodes, arcs))
    peer, usual = Highs(Model(rng.uniform(1, 9, arcs), a, 0, 0, 0, rng.uniform(5, 20, arcs))), rng.normal(0, 8, nodes)
    for _ in range(rounds):
        supply = usual + rng.normal(0, 3, nodes)
        peer.call("set_row_bounds", supply - supply.mean(), supply - supply.mean(), np.arange(nodes))
        peer.call("solve")
    return peer


def drifting_costs(model: Model, rng: np.random.Generator, rounds: int) -> Highs:
    """A tenth of the costs move by about 2% in each round."""
    peer, costs = Highs(model), model.c.copy()
    for _ in range(rounds):
        columns = np.flatnonzero(rng.random(model.columns) < 0.1)
        costs[columns] *= rng.lognormal(0, 0.02, columns.size)
        peer.call("set_costs", costs[columns], columns)
        peer.call("solve")
    return peer


def knock_outs(model: Model, rng: np.random.Generator, rounds: int) -> Highs:
    """Columns that the optimum uses are switched off, one at a time."""
    peer, lower, upper = Highs(model), model.col_lower, model.col_upper
    used = np.flatnonzero((peer.call("solve").x > 1e-6) & (lower == 0))
    for column in rng.permutation(used)[:rounds].reshape(-1, 1):
        peer.call("set_column_bounds", lower[column], lower[column], column)
        peer.call("solve")
        peer.call("set_column_bounds", lower[column], upper[column], column)
    return peer


def play(recorded: Highs, ours: bool) -> list[float]:
    if ours:
        solver = ipmsolve.Solver(recorded.model)
        answers = (getattr(solver, name)(*arguments) for name, arguments in recorded.script)
    else:
        peer = Highs(recorded.model)
        answers = (peer.call(name, *arguments) for name, arguments in recorded.script)
    return [answer.objective for answer in answers if hasattr(answer, "objective")]


def call_linprog(problems: list[tuple[Floats, Floats, Floats]], ours: bool) -> list[float]:
    answers = ((ipmsolve.linprog if ours else linprog)(*problem) for problem in problems)
    return [answer.fun if answer.success else np.nan for answer in answers]


def race(name: str, run: Callable[[bool], list[float]], repeats: int) -> tuple[list[str], float]:
    """A row of the table, and our time over theirs."""
    ours, theirs = list[list[float]](), list[list[float]]()
    seconds = best_times(repeats, lambda: ours.append(run(True)), lambda: theirs.append(run(False)))
    agree = np.isclose(ours[0], theirs[0], OBJECTIVE_TOLERANCE, OBJECTIVE_TOLERANCE, equal_nan=True)
    if not agree.all():
        raise SystemExit(f"{name}: the objectives of solve {agree.argmin()} differ")
    ratio = seconds[0] / seconds[1]
    return [name, str(agree.size), *(f"{1e3 * time / agree.size:.2f}" for time in seconds), f"{ratio:.2f}"], ratio


def main(arguments: list[str] | None = None) -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--models", type=names, default=MODELS, help="for the drifting costs and the knock-outs")
    parser.add_argument("--rounds", type=count, default=300, help="the most solves of a loop")
    parser.add_argument("--repeats", type=count, default=3, help="take the best of this many runs")
    parser.add_argument("--seed", type=count, default=1, help="makes the loops")
    args = parser.parse_args(arguments)
    machine, rng = describe_machine("highspy", "scipy"), np.random.default_rng(args.seed)
    recorded = {loop.__name__: loop(rng, args.rounds) for loop in (column_generation, row_generation, scenarios)}
    for name in args.models:
        model = ipmsolve.read_mps(find_model(args.data, name).path)
        recorded |= {f"{loop.__name__}, {name}": loop(model, rng, args.rounds) for loop in (drifting_costs, knock_outs)}
    runs = {name.replace("_", " "): partial(play, peer) for name, peer in recorded.items()}
    tiny = [(-rng.random(6), rng.normal(1, 1, (8, 6)), rng.normal(2, 1, 8)) for _ in range(args.rounds)]
    runs["tiny linprog calls, beside SciPy's"] = partial(call_linprog, tiny)
    rows, ratios = zip(*(race(name, run, args.repeats) for name, run in runs.items()), strict=True)
    footer = [[f"geometric mean of {len(rows)}", "", "", "", f"{geometric_mean(ratios):.2f}"]]
    header = ["loop", "solves", "ipmsolve ms", "HiGHS ms", "ratio"]
    show("Loops of related solves", [Table(header, list(rows), footer, [machine])], args.markdown)


if __name__ == "__main__":
    main()
