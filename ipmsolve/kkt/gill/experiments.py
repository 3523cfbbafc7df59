"""The dense algebra of Gill et al.'s section 6: their choice of B, and the condition numbers of B, L and U."""

import numpy as np
import scipy.linalg

from ...errors import SolverFailure
from ...linalg._sparse import Csc
from ...linalg.lu._lu import LU
from ...options import Options
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Longs

# Up to this many rows one dense factorisation, which cannot be interrupted, takes about a second.
MAX_ROWS = 1500


def choose_by_thresholds(g: Csc, h: Floats, options: Options, deadline: Deadline) -> tuple[Longs, Longs]:
    """The columns of B and as many rows, by two QR factorisations with column interchanges."""
    if g.rows > MAX_ROWS:
        raise SolverFailure(
            f"the thresholds choose B by dense QR, for at most {MAX_ROWS} rows and not {g.rows}",
            "try --gill-basis weights",
        )
    most = int(min(options.gill_candidates * g.rows, g.columns))
    candidates = np.argsort(h, kind="stable")[:most]
    candidates = candidates[h[candidates] <= options.gill_largest_h]
    if not candidates.size:
        return candidates, candidates
    dense = g.take_columns(candidates).to_scipy().toarray()
    r, order = scipy.linalg.qr(dense, mode="r", pivoting=True)
    chosen = order[: np.count_nonzero(np.abs(r.diagonal()) > options.gill_rank_tol)]
    if not chosen.size:
        return candidates[:0], candidates[:0]
    deadline.check()
    rows = scipy.linalg.qr(dense[:, chosen].T, mode="r", pivoting=True)[1][: chosen.size]
    return candidates[chosen], rows.astype(np.int64)


def factor_conditions(transposed: Csc, threshold: float, deadline: Deadline) -> dict[str, float]:
    """Spectral condition numbers for Bᵀ = L U, by their names in `work`. A B that is empty or large has none."""
    if not 0 < transposed.rows <= MAX_ROWS:
        return {}
    lu = LU(transposed.rows, threshold, deadline)
    lu.factorize(transposed)
    conditions = {}
    for name, matrix in zip(
        ("cond_b", "cond_l", "cond_u"), (transposed.to_scipy().toarray(), *lu.triangles()), strict=True
    ):
        deadline.check()
        conditions[name] = float(np.linalg.cond(matrix))
    return conditions
