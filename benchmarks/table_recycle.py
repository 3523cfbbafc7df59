"""What `--recycle` saves: each model is solved without recycled vectors and with them.

Times are the processor's, after reading, on one thread, and the best of the repeats.
"""

from statistics import geometric_mean
from time import process_time
from typing import Any, NamedTuple

from ipmsolve import Model, read_mps, solve
from ipmsolve.cli.output.tables import Table

from .common import argument_parser, count, describe_machine, duration, names, run_program, show
from .models import Case, find_model, list_set

MEASURES = ["Iterations", "Steps", "Products", "Work", "CPU s"]


class Run(NamedTuple):
    status: str  # "wrong" for an optimum that is not the reference's
    figures: tuple[float, ...]  # the MEASURES


def measure(case: Case, model: Model, repeats: int, options: dict[str, Any]) -> Run:
    seconds = []
    for _ in range(repeats):
        start = process_time()
        result = solve(model, threads=1, **options)
        seconds.append(process_time() - start)
        if result.interrupted:
            raise KeyboardInterrupt
    wrong = result.status == "optimal" and not case.agrees("optimal", result.objective)
    products, work = (sum(step.work.get(name, 0) for step in result.history) for name in ("products", "multiply_adds"))
    figures = result.iterations, result.inner_iterations, products, work, min(seconds)
    return Run("wrong" if wrong else str(result.status), figures)


def tabulate(runs: dict[str, tuple[Run, Run]], vectors: int) -> Table:
    """A row for each model and number of vectors, and the ratios over the models that both runs solved."""
    rows = [
        [name, str(kept), run.status, *map(str, run.figures[:-1]), f"{run.figures[-1]:.3f}"]
        for name, pair in runs.items()
        for kept, run in zip((0, vectors), pair, strict=True)
    ]
    solved = [sum(pair[k].status == "optimal" for pair in runs.values()) for k in (0, 1)]
    common = [(a.figures, b.figures) for a, b in runs.values() if a.status == b.status == "optimal" and all(a.figures)]
    means = [[b[k] / a[k] for a, b in common if b[k]] for k in range(len(MEASURES))]
    footer = [["Geometric mean", f"{vectors} / 0", "", *(f"{geometric_mean(m):.3f}" if m else "" for m in means)]]
    notes = [
        f"Of {len(runs)} models, {solved[0]} were solved without recycling and {solved[1]} with it. The means are "
        f"over the {len(common)} that both solved, and that took any steps.",
        "Work: the solver's estimate of its multiply-adds, those with the recycled vectors included.",
    ]
    return Table(["Model", "Vectors", "Status", *MEASURES], rows, footer, notes, left=3)


def main(arguments: list[str] | None = None) -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("--sets", type=names, default="netlib,kennington", help="the sets of models")
    parser.add_argument("--models", type=names, help="these models instead, as in afiro,ken-13")
    parser.add_argument("--precond", choices=["lu", "ichol", "diagonal", "hybrid"], default="lu", help="the method")
    parser.add_argument("--recycle", type=count, default=20, help="the vectors that are kept")
    parser.add_argument("--correctors", type=int, default=0, help="centrality correctors")
    parser.add_argument("--time-limit", type=duration, default=300, help="seconds for each run")
    parser.add_argument("--repeats", type=count, default=1, help="runs of each kind")
    args = parser.parse_args(arguments)
    cases = [find_model(args.data, name) for name in args.models or []]
    cases = cases or [case for name in args.sets for case in list_set(args.data, name)]
    options = {"precond": args.precond, "correctors": args.correctors, "time_limit": args.time_limit}
    print(describe_machine())
    runs: dict[str, tuple[Run, Run]] = {}
    for case in cases:
        model = read_mps(case.path)
        if not runs:
            solve(model, max_iter=1, **options)  # or the first run would pay for loading the solver
        plain, recycled = (measure(case, model, args.repeats, options | {"recycle": k}) for k in (0, args.recycle))
        runs[case.name] = plain, recycled
    show(f"--precond {args.precond} --correctors {args.correctors}", [tabulate(runs, args.recycle)], args.markdown)
    return int(any(run.status == "wrong" for pair in runs.values() for run in pair))


if __name__ == "__main__":
    run_program(main)
