"""A choice of q from the operation counts of Baryamureeba, Steihaug and Zhang's sections 3.3.1 and 4.1."""

from dataclasses import dataclass, replace

import numpy as np

from ...linalg._sparse import Csc
from ...linalg.ordering._etree import column_counts, elimination_tree
from ...options import SPECS, Options
from ...runtime.arrays import Floats, Ints
from ..direct.formulation import Formulation

# q is this share of the break-even point, which leaves about half the cost of a direct step for further CG steps.
BREAK_EVEN_SHARE = 0.5


@dataclass(frozen=True)
class Costs:
    """In floating-point operations."""

    rows: int
    dense_solve: float  # L⁻¹h
    sparse_solve: float  # L⁻¹a, for the mean column a of A
    sparse_length: float  # the nonzeros of that L⁻¹a
    forming: float  # A G Aᵀ
    factoring: float
    products: float  # with A and with Aᵀ

    @classmethod
    def of(cls, a: Csc, formulation: Formulation) -> "Costs":
        """The rows of a column lie on one path of the elimination tree. L⁻¹a fills it from the first to the root."""
        symbolic = formulation.symbolic
        order, parent = elimination_tree(*symbolic.graph, symbolic.supernodes[0])
        counts = column_counts(*symbolic.graph, order, parent).astype(float)
        step_of = np.argsort(order)
        lengths = np.diff(a.indptr)
        used = lengths > 0
        first = np.minimum.reduceat(step_of[a.indices], a.indptr[:-1][used]) if used.any() else step_of[:1]
        eliminated = np.delete(lengths, formulation.kept).astype(float)
        return cls(
            rows=a.rows,
            dense_solve=2 * float(counts.sum()),
            sparse_solve=2 * float(_sums_to_root(counts, parent)[first].mean()),
            sparse_length=float(_sums_to_root(np.ones(counts.size), parent)[first].mean()),
            forming=float(eliminated @ (eliminated + 1)),
            factoring=float(counts @ counts),
            products=4.0 * a.nonzeros,
        )

    def break_even(self, most: int) -> int:
        """BEPUM: the largest q up to `most` at which M and one PCGLS step cost no more than a direct step, or 0."""
        q = np.arange(1.0, most + 1)
        v = q * self.sparse_length
        building = q * self.sparse_solve + 2 * q + 2 * q * v + q**3 / 3
        step = 2 * self.dense_solve + 4 * v + 2 * q**2 + self.rows + self.products
        return int(np.count_nonzero(building + step <= self.forming + self.factoring + 2 * self.dense_solve))


def with_q_by_cost(options: Options, a: Csc, formulation: Formulation) -> Options:
    """The options with `lowrank_q` set by the model. `lowrank_q1` stands, as far as it fits."""
    most = int(SPECS["lowrank_q"].high / BREAK_EVEN_SHARE)
    q = int(BREAK_EVEN_SHARE * Costs.of(a, formulation).break_even(most))
    q1 = None if options.lowrank_q1 is None else min(options.lowrank_q1, q)
    return replace(options, lowrank_q=q, lowrank_q1=q1)


def _sums_to_root(values: Floats, parent: Ints) -> Floats:
    """For each node of a forest, the sum over it and its ancestors. Each round doubles the stretch that is summed."""
    sums, above = values.copy(), parent.copy()
    while (inner := np.flatnonzero(above >= 0)).size:
        sums[inner] += sums[above[inner]]
        above[inner] = above[above[inner]]
    return sums
