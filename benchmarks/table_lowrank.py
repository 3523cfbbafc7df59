"""Table 4 of Baryamureeba, Steihaug and Zhang, and three models on which a factorisation costs many solves.

Every run is `--paper`, with the paper's Newton method and tolerance; `ours` has our stop, correction and safeguards.
Times are after reading, and the best of the repeats.
"""

from time import process_time
from typing import Any

from ipmsolve import Model, read_mps, solve
from ipmsolve.cli.output.tables import Table

from .common import argument_parser, count, describe_machine, names, run_program, show
from .models import Case, find_model

TOLERANCE = 1e-5
# The stopping test bounds the gap and the residuals, so the objective may be off by a few times the tolerance.
OBJECTIVE_ERROR = 10 * TOLERANCE
PAPER_MODELS = ["czprob", "d2q06c", "d6cube", "stocfor2", "scsd8"]
LARGE_MODELS = ["dfl001", "qap12", "pds-20"]
METHODS: dict[str, dict[str, Any]] = {
    "chol": {"precond": "chol"},
    **{f"q = {q}": {"precond": "lowrank", "lowrank_q": q} for q in (6, 20, 40)},
    "q by cost": {"precond": "lowrank", "lowrank_q_rule": "cost"},
    "ours": {"precond": "lowrank", "paper": False},
    "ours, dynamic": {"precond": "lowrank", "paper": False, "lowrank_schedule": "dynamic"},
}
HEADER = ["Model", "Method", "Status", "Iterations", "Factors", "CG steps", "Missed", "Seconds", "CPU s"]

Figures = tuple[int, int, int, int, float, float]


def measure(case: Case, model: Model, repeats: int, options: dict[str, Any]) -> tuple[str, Figures]:
    """The status, checked against the reference, and the figures of one method."""
    seconds, cpu = [], []
    settings: dict[str, Any] = {"paper": True, "method": "newton", "tol": TOLERANCE} | options
    for _ in range(repeats):
        start = process_time()
        result = solve(model, **settings)
        if result.status == "interrupted":
            raise KeyboardInterrupt
        cpu.append(process_time() - start)
        seconds.append(result.seconds["solve"])
    status, expected = str(result.status), case.objective
    if status == "optimal" and (
        expected is None or not abs(result.objective - expected) <= OBJECTIVE_ERROR * (1 + abs(expected))
    ):
        status = "wrong"
    missed = sum(step.converged.count(False) for step in result.history)
    return status, (result.iterations, result.factorizations, result.inner_iterations, missed, min(seconds), min(cpu))


def tabulate(cases: list[Case], repeats: int, threads: int | None) -> tuple[Table, bool]:
    """A row for each model and method, with the sums below; and whether every run was optimal."""
    runs: list[tuple[str, str, str, Figures]] = []
    for case in cases:
        model = read_mps(case.path)
        for method, options in METHODS.items():
            runs.append((case.name, method, *measure(case, model, repeats, options | {"threads": threads})))
    rows = [[name, method, status, *_cells([figures])] for name, method, status, figures in runs]
    sums = [["Sum", method, "", *_cells([run[3] for run in runs if run[1] == method])] for method in METHODS]
    notes = ["Missed: the solves that ended at their step limit, or otherwise short of their tolerance."]
    return Table(HEADER, rows, sums, notes, left=3), all(run[2] == "optimal" for run in runs)


def _cells(runs: list[Figures]) -> list[str]:
    *counts, seconds, cpu = map(sum, zip(*runs, strict=True))
    return [*map(str, counts), f"{seconds:.2f}", f"{cpu:.2f}"]


def main(arguments: list[str] | None = None) -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("--models", type=names, help="other models, as in afiro,ken-13")
    parser.add_argument("--repeats", type=count, default=1, help="runs of each method")
    parser.add_argument("--threads", type=count, help="with none, one for each core")
    args = parser.parse_args(arguments)
    groups = {"The paper's models": PAPER_MODELS, "Where a factorisation costs many solves": LARGE_MODELS}
    chosen = {
        title: [find_model(args.data, name) for name in models]
        for title, models in ({"Chosen models": args.models} if args.models else groups).items()
    }
    print(describe_machine())
    all_optimal = True
    for title, cases in chosen.items():
        table, optimal = tabulate(cases, args.repeats, args.threads)
        show(title, [table], args.markdown)
        all_optimal &= optimal
    return 0 if all_optimal else 1


if __name__ == "__main__":
    run_program(main)
