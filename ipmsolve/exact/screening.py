"""Whether a ray in doubles is plainly near an exact one. It is cheap, and unlike the rest of `exact` needs no gmpy2.

A ray passes its check if it violates its constraints by no more than their rounding. So does the direction toward an
optimum that lies 10¹⁵ away. The difference is in the tight constraints, those that the ray meets to within rounding.
Choose a largest set of them that is independent in floating point. If a tiny change of the ray makes those exact and
disturbs nothing else, and if the other tight ones depend on them exactly, then the changed ray is exact.
"""

from collections.abc import Callable

import numpy as np

from ..linalg._double_double import compensated_product
from ..linalg._sparse import Csc
from ..linalg.lu._lu import LU
from ..linalg.lu._skeleton import skeleton
from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats, Mask
from .doubles import intended_ratios
from .linear._modular import ModularLU

# A constraint is tight if its value is below this share of its terms, and dependent if elimination leaves this share.
TIGHT, DEPENDENCE = 2.0**-40, 1e-9
# A pivot of that elimination is at least this share of the largest in its column.
PIVOT_THRESHOLD = 0.5
# The change that is needed is only estimated, so there must be room for this many times as much.
SAFETY = 16.0
# Exact ranks are taken modulo this prime.
PRIME = 1_327_217_909


def is_near_exact_ray(
    constraints: Csc, ray: Floats, binding: Mask, gains: Callable[[Floats], bool], deadline: Deadline
) -> bool:
    """The sign of `constraints @ ray` matters in the `binding` rows. `gains` says if a ray's value is positive."""
    values, terms = compensated_product(constraints, ray)
    is_tight = binding & (terms > 0) & (np.abs(values) <= TIGHT * terms)
    support, tight = np.flatnonzero(ray), np.flatnonzero(is_tight)
    block = constraints.take_columns(support).transpose().take_columns(tight)  # a column for each tight constraint
    relative = block.scaled(ray[support], 1 / terms[tight])
    moved, kept = skeleton(relative, PIVOT_THRESHOLD, DEPENDENCE, deadline)
    square, lu = relative.take_columns(kept).transpose().take_columns(moved), LU(kept.size, deadline=deadline)
    if lu.factorize(square) < kept.size:
        return False
    misses = np.maximum(np.abs(values[tight] / terms[tight]), 2.0**-53)[kept]
    shares = np.zeros(ray.size)
    # The sines give signs without a pattern, which a structured matrix could cancel.
    shares[support[moved]] = SAFETY * lu.solve(np.copysign(misses, np.sin(np.arange(1.0, kept.size + 1))))
    disturbed = np.abs(constraints.dot(shares * ray)) > np.abs(values)
    return (
        bool(np.all(np.abs(shares) < 1) and not np.any(disturbed & binding & ~is_tight))
        and gains(ray + shares * ray)
        and gains(ray - shares * ray)
        and (kept.size == tight.size or _exact_rank(block, deadline) == kept.size)
    )


def _exact_rank(matrix: Csc, deadline: Deadline) -> int:
    distinct, which = np.unique(matrix.data, return_inverse=True)
    residues = np.array([p * pow(q, -1, PRIME) % PRIME for p, q in intended_ratios(distinct)], np.int64)
    columns = np.repeat(np.arange(matrix.columns, dtype=np.int32), np.diff(matrix.indptr))
    lu = ModularLU(max(matrix.rows, matrix.columns), matrix.indices, columns, residues[which], PRIME, deadline)
    lu.eliminate_sparse(np.inf)
    lu.finish()
    return lu.rank
