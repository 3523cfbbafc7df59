"""Show how reading, presolve and an iteration of chol grow on a generated family of models, beside HiGHS HiPO."""

from pathlib import Path
from tempfile import TemporaryDirectory

from ipmsolve import Model, read_mps
from ipmsolve.cli.output.tables import Table

from .common import argument_parser, best_times, count, describe_machine, show
from .direct import solve_by_chol
from .family import mps_lines
from .reading import reading_times

SIZES = (1, 10, 100)


def our_figures(model: Model, repeats: int) -> tuple[int, float, float]:
    """The nonzeros of the factor, the seconds of presolve, and the other seconds divided by the iterations."""
    factors, presolve, rest = [], [], []
    for _ in range(repeats):
        result, solver = solve_by_chol(model)
        if result.status != "optimal":
            raise SystemExit(f"ipmsolve ends with the status {result.status} on {model.name}")
        assert solver
        factors.append(solver.formulation.symbolic.nonzeros)
        presolve.append(result.seconds["presolve"])
        rest.append((result.seconds["solve"] - presolve[-1]) / result.iterations)
    return factors[0], min(presolve), min(rest)


def highs_figures(path: Path, repeats: int) -> tuple[float, float]:
    """The same two times. HiGHS reports no phases, so it presolves first and then solves what is left."""
    from . import highs

    whole, reduced = highs.read(highs.quiet(), path), highs.configured("hipo", threads=1)
    whole.setOptionValue("threads", 1)
    [presolve] = best_times(repeats, whole.presolve)
    reduced.passModel(whole.getPresolvedLp())
    reduced.setOptionValue("presolve", "off")
    [rest] = best_times(repeats, lambda: (reduced.clearSolver(), reduced.run()))
    if (status := reduced.modelStatusToString(reduced.getModelStatus())) != "Optimal":
        raise SystemExit(f"HiPO ends with the status {status} on {path.stem}")
    return presolve, rest / reduced.getInfo().ipm_iteration_count


def measure(periods: int, repeats: int) -> dict[str, float]:
    with TemporaryDirectory() as folder:
        path = Path(folder) / f"PLAN{periods}.mps"
        path.write_text("".join(f"{line}\n" for line in mps_lines(periods)))
        model, size = read_mps(path), path.stat().st_size
        reading, their_reading = reading_times(path, repeats)
        factor, presolve, iteration = our_figures(model, repeats)
        their_presolve, their_iteration = highs_figures(path, repeats)
    times = {
        "reading, ipmsolve": reading,
        "reading, HiGHS": their_reading,
        "presolve, ipmsolve": presolve,
        "presolve, HiGHS": their_presolve,
        "iteration, chol": iteration,
        "iteration, HiPO": their_iteration,
    }
    counts = {"bytes of the file": size, "nonzeros of A": model.nonzeros, "nonzeros of our factor": factor}
    return counts | {f"{label}, ms": 1000 * time for label, time in times.items()}


def main(arguments: list[str] | None = None) -> None:
    parser = argument_parser(__doc__, data=False)
    parser.add_argument("--periods", type=count, default=40, help="of the smallest model; each has about 260 nonzeros")
    parser.add_argument("--repeats", type=count, default=3, help="take the best of this many runs")
    args = parser.parse_args(arguments)
    notes = [
        "An iteration is all the time after presolve, ordering included, divided by the number of iterations.",
        f"One thread. Best of {args.repeats}. {describe_machine('highspy', 'highspy-extras')}",
    ]
    columns = [measure(size * args.periods, args.repeats) for size in SIZES]
    rows = []
    for label in columns[0]:
        values = [column[label] for column in columns]
        cells = (f"{value:,}" if isinstance(value, int) else f"{value:,.2f}" for value in values)
        rows.append([label, *cells, *(f"{value / values[0]:.1f}" for value in values[1:])])
    header = ["size", *map(str, SIZES), *(f"growth to {size}" for size in SIZES[1:])]
    show("Growth with size", [Table(header, rows, notes=notes)], args.markdown)


if __name__ == "__main__":
    main()
