"""Time a solve from the last basis, after a few costs have changed, beside a solve from nothing.

Both end at a vertex. The last column is a cold solve that stops at the interior point.
"""

import sys
from copy import copy
from statistics import geometric_mean

import numpy as np

import ipmsolve
from ipmsolve import Model, Result
from ipmsolve.cli.output.tables import Table

from .common import argument_parser, best_times, count, describe_machine, names, show
from .models import Case, find_model, list_set

SETS = ("netlib", "kennington")
# A mid-sized model has between these numbers of nonzeros.
SMALLEST, LARGEST = 10_000, 200_000
CHANGED_COSTS, CHANGE = 5, 0.1


def with_changed_costs(model: Model, seed: int, costs: int = CHANGED_COSTS) -> Model:
    """So many of the costs that are not 0 go up or down by CHANGE of themselves."""
    rng, changed, c = np.random.default_rng(seed), copy(model), model.c.copy()
    chosen = rng.permutation(np.flatnonzero(c))[:costs]
    c[chosen] *= 1 + CHANGE * rng.choice([-1, 1], chosen.size)
    changed.c = c
    return changed


def measure(case: Case, model: Model, seed: int, costs: int, repeats: int) -> tuple[list[float], Result] | str:
    """The seconds of the warm, the cold and the interior solve, with the warm result; or what went wrong."""
    basis = ipmsolve.solve(model, crossover=True).basis
    if basis is None:
        return "no first basis"
    changed, results = with_changed_costs(model, seed, costs), dict[str, Result]()
    seconds = best_times(
        repeats,
        lambda: results.update(warm=ipmsolve.solve(changed, start=basis)),
        lambda: results.update(cold=ipmsolve.solve(changed, crossover=True)),
        lambda: ipmsolve.solve(changed),
    )
    warm, cold = results["warm"], results["cold"]
    if not (warm.vertex and cold.vertex):
        return f"no vertex: warm {warm.status}, cold {cold.status}"
    reference = Case(case.name, case.path, cold.status, cold.objective)
    return (seconds, warm) if reference.agrees(warm.status, warm.objective) else "the objectives differ"


def main(arguments: list[str] | None = None) -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--models", type=names, help=f"with none, the mid-sized models of {' and '.join(SETS)}")
    parser.add_argument("--repeats", type=count, default=2, help="take the best of this many runs")
    parser.add_argument("--costs", type=count, default=CHANGED_COSTS, help="how many change; many make a poor start")
    parser.add_argument("--seed", type=count, default=1, help="chooses the costs")
    args = parser.parse_args(arguments)
    cases = [find_model(args.data, name) for name in args.models or ()]
    rows, ratios, notes = [], [], [describe_machine()]
    for case in cases or [case for name in SETS for case in list_set(args.data, name)]:
        model = ipmsolve.read_mps(case.path)
        if not (cases or SMALLEST <= model.nonzeros <= LARGEST):
            continue
        measured = measure(case, model, args.seed, args.costs, args.repeats)
        if isinstance(measured, str):
            notes.append(f"Left out: {case.name}, {measured}.")
            continue
        (warm, cold, interior), result = measured
        ratios.append((warm / cold, warm / interior))
        times = f"{warm:.4f}", f"{cold:.4f}", *(f"{ratio:.2f}" for ratio in ratios[-1])
        rows.append([case.name, str(result.pivots), str(result.iterations), *times])
        print(*rows[-1], file=sys.stderr)
    means = [f"{geometric_mean(column):.3f}" for column in zip(*ratios, strict=True)]
    footer = [[f"geometric mean of {len(rows)}", "", "", "", "", *means]] if rows else []
    header = ["model", "pivots", "iterations", "warm s", "cold s", "warm / cold", "warm / interior"]
    show("Warm starts", [Table(header, rows, footer, notes)], args.markdown)


if __name__ == "__main__":
    main()
