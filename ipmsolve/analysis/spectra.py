"""The eigenvalues of one Newton system in each of its forms, as in section 6 of Gill et al."""

from dataclasses import dataclass, field
from math import inf, nan

import numpy as np
import scipy.linalg

from ..kkt.gill.barrier import BarrierSystem, Partition
from ..kkt.gill.preconditioners import Inverse, Preconditioners, md, partition_for
from ..kkt.protocol import Context, System
from ..linalg.krylov._operator import Diagonal
from ..runtime.arrays import Floats, Ints


@dataclass(frozen=True)
class Spectra:
    """`eigenvalues` are in rising order, under the keys of the analyser that found them."""

    mu: float
    rank_deficiency: int  # of B, or of A where there is no B
    eigenvalues: dict[str, Floats]
    factors: dict[str, float] = field(default_factory=dict)  # cond_b, cond_l and cond_u, if they were asked for

    @property
    def conditions(self) -> dict[str, float]:
        return {name: condition(values) for name, values in self.eigenvalues.items()}


class Analyser:
    """Follows one run, so that B changes from one iteration to the next as it does in the solvers.

    Its keys are normal, kd, k, k1 to k4, and splitting.
    """

    def __init__(self, system: System, context: Context) -> None:
        self._options, self._deadline = context.options, context.deadline
        self._kkt = BarrierSystem(system, self._options.gill_delta)
        self._of_lu = Partition(self._kkt, self._options.basis, self._deadline)
        by_weights = self._options.gill_basis == "weights"
        self._of_gill = self._of_lu if by_weights else partition_for(self._kkt, self._options, self._deadline)

    def fix_basis(self, columns: Ints) -> None:
        self._of_gill.fix(columns)

    def analyse(self, d: Floats, e: Floats, mu: float) -> Spectra:
        kkt = self._kkt
        kkt.update(d, e)
        self._of_lu.update()
        if self._of_gill is not self._of_lu:
            self._of_gill.update()
        gill = Preconditioners(kkt, self._of_gill, self._options, self._deadline)
        g = kkt.g.to_scipy().toarray()
        k = np.block([[np.diag(kkt.h), g.T], [g, -kkt.delta * np.eye(len(g))]])
        inverses: dict[str, Inverse] = {"kd": md(kkt, mu, self._options.gill_alpha), "k": Diagonal(np.ones(len(k)))}
        inverses |= {"k1": gill.m1(), "k2": gill.m2(), "k3": gill.m3(), "k4": gill.m4()}
        eigenvalues = {"normal": kkt.delta + _gram_eigenvalues(g / np.sqrt(kkt.positive_h))}
        for name, inverse in inverses.items():
            self._deadline.check()
            eigenvalues[name] = _eigenvalues(transformed(k, inverse))
        eigenvalues["splitting"] = 1 + _gram_eigenvalues(_tableau(g, kkt, self._of_lu))
        factors = gill.conditions() if self._options.gill_conditions == "on" else {}
        return Spectra(mu, len(g) - gill.basic.size, eigenvalues, factors)


def condition(eigenvalues: Floats) -> float:
    """The spectral condition number; NaN for a matrix that is empty or has overflowed."""
    sizes = np.abs(eigenvalues)
    if not sizes.size:
        return nan
    return float(sizes.max() / sizes.min()) if sizes.min() else inf


def transformed(k: Floats, inverse: Inverse) -> Floats:
    """C⁻¹K C⁻ᵀ, given the inverse of M = C Cᵀ."""
    if isinstance(inverse, Diagonal):
        scale = np.sqrt(inverse(np.ones(len(k))))
        return scale[:, None] * k * scale
    for _ in range(2):
        k = np.array([inverse.half(column) for column in k.T])
    return k


def _tableau(g: Floats, kkt: BarrierSystem, partition: Partition) -> Floats:
    """H_B^½ B⁻¹N H_N^-½. The splitting system of Oliveira and Sorensen is I plus its product with its transpose."""
    basic, weighted = partition.basic, np.divide(g, np.sqrt(kkt.h), out=np.zeros_like(g), where=kkt.h > 0)
    n = np.delete(weighted, basic, axis=1)[partition.rows]
    tableau: Floats = np.sqrt(kkt.h[basic, None]) * np.linalg.solve(g[np.ix_(partition.rows, basic)], n)
    return tableau


def _eigenvalues(matrix: Floats) -> Floats:
    values: Floats = scipy.linalg.eigvalsh(matrix) if np.isfinite(matrix).all() else np.full(len(matrix), nan)
    return values


def _gram_eigenvalues(x: Floats) -> Floats:
    """Those of X Xᵀ, from the singular values of X, which keep twice the digits."""
    if not np.isfinite(x).all():
        return np.full(len(x), nan)
    values = scipy.linalg.svdvals(x)[::-1] ** 2 if x.size else np.empty(0)
    return np.append(np.zeros(len(x) - values.size), values)
