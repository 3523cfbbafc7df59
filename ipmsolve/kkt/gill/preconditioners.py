"""`--precond gill-*`: the preconditioners M = C Cᵀ of Gill, Murray, Ponceleón and Saunders, section 4.

In the order (N, B, rows) of `barrier`, and with Bᵀ = L U,

    C1 = diag(H_N^½, I, I)         C3 = diag(H_N^½, [Bᵀ  ½H_B B⁻¹])      C4 = diag(H_N^½, [L  ½H_B L⁻ᵀ])
    C2 = diag(H_N^½, Bᵀ, I)                         [0      I    ]                        [0     Uᵀ   ]

M2 to M4 are exact if V = B⁻ᵀH_B B⁻¹ and W = N H_N^-½ vanish, as they do at a well scaled, nondegenerate vertex. At a
degenerate one both grow without bound. The form "balanced" therefore applies the same formulas to K after a diagonal
scaling that holds them down; the form "paper" takes K as it is.
"""

from abc import abstractmethod
from typing import ClassVar, TypeAlias

import numpy as np

from ...linalg._sparse import Csc
from ...linalg.indefinite._saddle import BlockInverse
from ...linalg.krylov._operator import Diagonal, Operator
from ...linalg.lu._lu import LU
from ...options import Options
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints, Mask
from ..counts import absorb, add
from ..protocol import Progress
from .barrier import BarrierSystem, Partition
from .experiments import factor_conditions
from .lanczos import LanczosSolver, PartitionSolver

Inverse: TypeAlias = Diagonal | BlockInverse

# No multiplier exceeds the inverse of the threshold. M4 needs an L that is nearly as good as partial pivoting gives:
# with the looser threshold it takes up to ten times the steps. M2 and M3 use only the product L U.
SPLIT_THRESHOLD, PRODUCT_THRESHOLD = 0.9, 0.1
# Balanced M4 scales by H within the first of these ranges at which the factorisation can tell B from singular.
# The lower end gives way first: a small H that is raised keeps V̄ small, while a large one that is cut makes it huge.
H_RANGES = ((1e-16, 1e16), (1e-10, 1e16), (1e-4, 1e16), (1e-4, 1e10), (1e-4, 1e4), (1.0, 1.0))
# Random vectors for the estimate of the diagonal of V.
PROBES = 8
# Balancing takes V_ii·(WWᵀ)_ii as at least this, so that a row with no nonbasic entry has a finite scale.
LEAST_PRODUCT = 1e-8
# Balanced M2 and M3 raise H_N until no column of W has a squared norm above this.
LONGEST_COLUMN = 0.5


class Preconditioners:
    """The inverses of M1 to M4 for the present state of a system and its partition. `counts` has their making."""

    def __init__(self, kkt: BarrierSystem, partition: Partition, options: Options, deadline: Deadline) -> None:
        self._kkt, self._partition, self._deadline = kkt, partition, deadline
        self._balanced = options.gill_form == "balanced"
        self._largest_h = options.gill_largest_h
        self.counts: dict[str, float] = {"nonzeros": kkt.matrix.size, "refactorizations": 0}
        self.basic, self._rows = partition.basic, partition.rows
        if partition.by_weights and not self._balanced:
            self._leave_out(kkt.h[self.basic] > self._largest_h)
        self.counts["rank_deficiency"] = kkt.g.rows - self.basic.size

    def conditions(self) -> dict[str, float]:
        """Those of B before any balancing, and of its factors as M4 would have them."""
        return factor_conditions(self._transposed(), SPLIT_THRESHOLD, self._deadline)

    def m1(self) -> Inverse:
        """(13). Balancing only treats a large H in B as the paper does, by counting its column to N."""
        scale = self._scale()
        if self._balanced:
            large = self.basic[self._kkt.h[self.basic] > self._largest_h]
            scale[large] = self._kkt.h[large] ** -0.5
        return Diagonal(scale**2)

    def m2(self) -> Inverse:
        """(15)."""
        return self._from_product(coupled=False)

    def m3(self) -> Inverse:
        """(17)."""
        return self._from_product(coupled=True)

    def m4(self) -> Inverse:
        """(19). Balancing scales the basic variables to H_B = I, so that V̄ = L⁻¹L⁻ᵀ. U takes up any scale of rows."""
        scale = self._scale()
        if not self.basic.size:
            return Diagonal(scale**2)
        for least, most in H_RANGES if self._balanced else H_RANGES[-1:]:
            scale[self.basic] = np.clip(self._kkt.positive_h[self.basic], least, most) ** -0.5
            lu = self._factor(scale, SPLIT_THRESHOLD)
            if lu.rank == lu.size:
                break
        return self._inverse(scale, lu, coupled=True, split=True)

    def _from_product(self, coupled: bool) -> Inverse:
        scale = self._scale()
        if not self.basic.size:
            return Diagonal(scale**2)
        if self._balanced:
            self._balance_rows(scale)
        return self._inverse(scale, self._factor(scale, PRODUCT_THRESHOLD), coupled, split=False)

    def _scale(self) -> Floats:
        """The diagonal of C1⁻¹."""
        scale = np.append(self._kkt.positive_h**-0.5, np.ones(self._kkt.g.rows))
        scale[self.basic] = 1.0
        return scale

    def _balance_rows(self, scale: Floats) -> None:
        """Scaling row i by r divides V_ii by r² and multiplies (WWᵀ)_ii by it. Make the two equal if both can be small.

        If they cannot, make V_ii 1 and shorten the long columns of W by raising their H in M. That turns the pairs of
        large eigenvalues that they cause, each with a tiny companion, into single small ones.
        """
        kkt, basic, rows = self._kkt, self.basic, self._rows
        probes = np.sqrt(kkt.positive_h[basic]) * np.random.default_rng(0).normal(size=(PROBES, basic.size))
        v = np.mean([self._partition.solve_transposed(probe)[rows] ** 2 for probe in probes], axis=0)
        weights = 1 / kkt.positive_h
        weights[basic] = 0.0
        product = v * (kkt.squares.dot(weights)[rows] + kkt.delta)
        squares = np.zeros(kkt.g.rows)
        squares[rows] = v / np.sqrt(np.clip(product, LEAST_PRODUCT, 1.0))
        scale[: kkt.variables] = np.maximum(kkt.positive_h, kkt.squares.tdot(squares) / LONGEST_COLUMN) ** -0.5
        scale[basic], scale[kkt.variables + rows] = 1.0, np.sqrt(squares[rows])

    def _transposed(self) -> Csc:
        return self._kkt.g.take_columns(self.basic).transpose().take_columns(self._rows)

    def _factor(self, scale: Floats, threshold: float) -> LU:
        """Bᵀ = L U, for the scaled B."""
        transposed, lu = self._transposed(), LU(self.basic.size, threshold, self._deadline)
        lu.factorize(transposed.scaled(scale[self.basic], scale[self._kkt.variables + self._rows]))
        add(self.counts, refactorizations=1)
        self.counts.update(nonzeros=lu.nonzeros, fill=lu.nonzeros / transposed.nonzeros)
        return lu

    def _inverse(self, scale: Floats, lu: LU, coupled: bool, split: bool) -> BlockInverse:
        variables, rows = self.basic[lu.rows], self._kkt.variables + self._rows[lu.columns]
        h = self._kkt.h[variables] * scale[variables] ** 2 if coupled else None
        return BlockInverse(scale, lu, variables, rows, h, split)

    def _leave_out(self, unwanted: Mask) -> None:
        """Shrink B to a square part of its other columns. The rows that it loses stay untransformed (section 5.3)."""
        if unwanted.any():
            b = self._transposed().transpose()
            lu = LU(b.rows, SPLIT_THRESHOLD, self._deadline)
            rank = lu.factorize(Csc.from_scipy(b.to_scipy().multiply(~unwanted)))
            add(self.counts, refactorizations=1)
            self.basic, self._rows = self.basic[lu.columns[:rank]], self._rows[lu.rows[:rank]]


def md(kkt: BarrierSystem, mu: float, alpha: float | None) -> Diagonal:
    """(23), with H = μD⁻². The best α is the least singular value of G D; the least norm of a row stands in for it."""
    weights = 1 / kkt.positive_h
    mu = mu or 1.0  # with no finite bound there is no μ
    if alpha is None:
        squares = mu * kkt.squares.dot(weights)
        squares = squares[squares > 0]
        alpha = float(np.sqrt(squares.min())) if squares.size else 1.0
    return Diagonal(np.append(alpha * weights, np.full(kkt.g.rows, mu / alpha)))


def partition_for(kkt: BarrierSystem, options: Options, deadline: Deadline) -> Partition:
    """That of M1 to M4. For an optimal B, the driver must then call its `fix`."""
    return Partition(kkt, options.basis, deadline, options if options.gill_basis == "thresholds" else None)


class BasisSolver(PartitionSolver):
    """One of M1 to M4."""

    basis_solves: ClassVar[int]  # in one application, unless B is empty
    # A B and its condition numbers, which are dear and outlast an iteration if B does.
    _conditions: tuple[bytes, dict[str, float]] | None = None

    @abstractmethod
    def choose(self, preconditioners: Preconditioners) -> Inverse: ...

    def make_partition(self) -> Partition:
        return partition_for(self.kkt, self.context.options, self.context.deadline)

    def fix_basis(self, columns: Ints) -> None:
        self.partition.fix(columns)

    def factor(self) -> Operator:
        preconditioners = Preconditioners(self.kkt, self.partition, self.context.options, self.context.deadline)
        inverse = self.choose(preconditioners)
        absorb(self.counts, preconditioners.counts)
        self.application = {"basis_solves": self.basis_solves if isinstance(inverse, BlockInverse) else 0}
        if self.context.options.gill_conditions == "on":
            key = preconditioners.basic.tobytes() + self.partition.entries.tobytes()
            if self._conditions is None or self._conditions[0] != key:
                self._conditions = key, preconditioners.conditions()
            self.counts.update(self._conditions[1])
        return inverse


class M1Solver(BasisSolver):
    name, basis_solves = "gill-m1", 0

    def choose(self, preconditioners: Preconditioners) -> Inverse:
        return preconditioners.m1()


class M2Solver(BasisSolver):
    name, basis_solves = "gill-m2", 2

    def choose(self, preconditioners: Preconditioners) -> Inverse:
        return preconditioners.m2()


class M3Solver(BasisSolver):
    name, basis_solves = "gill-m3", 4

    def choose(self, preconditioners: Preconditioners) -> Inverse:
        return preconditioners.m3()


class M4Solver(BasisSolver):
    name, basis_solves = "gill-m4", 3  # four solves with L or Lᵀ, and two with U or Uᵀ

    def choose(self, preconditioners: Preconditioners) -> Inverse:
        return preconditioners.m4()


class MDSolver(LanczosSolver):
    name = "gill-md"

    def precondition(self, progress: Progress) -> Operator:
        self.counts["nonzeros"] = self.kkt.matrix.size
        return md(self.kkt, progress.mu, self.context.options.gill_alpha)
