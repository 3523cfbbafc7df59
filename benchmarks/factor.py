"""Time the native factorisation beside CHOLMOD's, and beside this machine's DGEMM, on one thread."""

import os

import numpy as np
from scipy.linalg.blas import dgemm
from threadpoolctl import threadpool_limits

from ipmsolve import IpmsolveError, read_mps
from ipmsolve.cli.output.tables import Table
from ipmsolve.kkt.direct.chol import CholeskySolver
from ipmsolve.kkt.direct.cholmod import bordered_matrix, require_cholmod
from ipmsolve.kkt.protocol import Progress

from .common import argument_parser, best_times, count, describe_machine, names, show
from .direct import solve_by_chol
from .models import find_model, list_set

SETS = "netlib,kennington"
# Quicker factorisations than this are left out of the table.
LEAST_SECONDS = 0.005
DGEMM_SIZE = 1500


def dgemm_rate(repeats: int) -> float:
    """Floating-point operations a second."""
    a, c = np.ones((DGEMM_SIZE, DGEMM_SIZE), order="F"), np.ones((DGEMM_SIZE, DGEMM_SIZE), order="F")
    [seconds] = best_times(repeats, lambda: dgemm(1.0, a, a, c=c, trans_b=True, overwrite_c=True))
    return 2 * DGEMM_SIZE**3 / seconds


def factor_times(solver: CholeskySolver, repeats: int) -> list[float]:
    """Our seconds, with the assembly, and CHOLMOD's for a finished matrix of the same pattern, in its own order."""
    a, kept = solver.system.a, solver.formulation.kept
    d, e = np.random.default_rng(0).uniform(0.5, 2.0, a.columns), np.ones(a.rows)
    # A heavy diagonal makes the matrix definite in spite of kept columns, so that CHOLMOD may use its supernodal code.
    heavy = np.full(a.rows + kept.size, 1 + 2 * np.abs(a.data).sum() if kept.size else 1.0)
    matrix = bordered_matrix(a, kept, 1 / d, heavy)
    matrix.sort_indices()
    theirs = require_cholmod().analyze(matrix)
    return best_times(
        repeats, lambda: solver.update(d, e, Progress(1, 1.0, 1.0)), lambda: theirs.cholesky_inplace(matrix)
    )


def main(arguments: list[str] | None = None) -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--sets", type=names, default=SETS, help="the sets of models")
    parser.add_argument("--models", type=names, help="only these models, however quick")
    parser.add_argument("--repeats", type=count, default=3, help="take the best of this many runs")
    args = parser.parse_args(arguments)
    if args.models:
        cases = [find_model(args.data, name) for name in args.models]
    else:
        cases = [case for name in args.sets for case in list_set(args.data, name)]
    # CHOLMOD asks OpenMP for four threads, which only this limit overrules. It is read when the library is loaded.
    os.environ["OMP_THREAD_LIMIT"] = "1"
    try:
        require_cholmod()
    except IpmsolveError as error:
        raise SystemExit(str(error)) from None
    rows = []
    with threadpool_limits(1):
        peak = dgemm_rate(args.repeats)
        for case in cases:
            _, solver = solve_by_chol(read_mps(case.path), lambda _: True)
            if solver is None:
                continue
            ours, theirs = factor_times(solver, args.repeats)
            if args.models or max(ours, theirs) > LEAST_SECONDS:
                symbolic = solver.formulation.symbolic
                figures = 1000 * ours, 1000 * theirs, ours / theirs, symbolic.flops / ours / peak
                rows.append([case.name, f"{symbolic.nonzeros:,}", *(f"{figure:.2f}" for figure in figures)])
    notes = [
        "Native times include forming the matrix; CHOLMOD is handed it ready, and orders it as it likes.",
        f"The share of DGEMM's {peak / 1e9:.1f} Gflop/s counts only the operations on true nonzeros.",
        f"One thread. Best of {args.repeats}. {describe_machine('scikit-sparse')}",
    ]
    header = ["model", "nonzeros of L", "native, ms", "CHOLMOD, ms", "ratio", "of DGEMM"]
    show("One factorisation", [Table(header, rows, notes=notes)], args.markdown)


if __name__ == "__main__":
    main()
