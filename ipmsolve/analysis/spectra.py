"""The eigenvalues of one Newton system in each of its forms, as in section 6 of Gill et al."""

from dataclasses import dataclass
from math import inf, nan

import numpy as np
import scipy.linalg

from ..kkt.gill.barrier import BarrierSystem, Partition
from ..kkt.gill.preconditioners import Inverse, Preconditioners, md
from ..kkt.protocol import Context, System
from ..linalg.krylov._operator import Diagonal
from ..runtime.arrays import Floats


@dataclass(frozen=True)
class Spectra:
    """`eigenvalues` are in rising order, under the keys normal, kd, k, k1 to k4, and splitting."""

    mu: float
    rank_deficiency: int  # of B
    eigenvalues: dict[str, Floats]

    @property
    def conditions(self) -> dict[str, float]:
        return {name: condition(values) for name, values in self.eigenvalues.items()}


class Analyser:
    """Follows one run, so that B changes from one iteration to the next as it does in the solvers."""

    def __init__(self, system: System, context: Context) -> None:
        self._options, self._deadline = context.options, context.deadline
        self._kkt = BarrierSystem(system, self._options.gill_delta)
        self._partition = Partition(self._kkt, self._options.basis, self._deadline)

    def analyse(self, d: Floats, e: Floats, mu: float) -> Spectra:
        kkt, partition = self._kkt, self._partition
        kkt.update(d, e)
        partition.update()
        gill = Preconditioners(kkt, partition, self._options.gill_form, self._deadline)
        g = kkt.g.to_scipy().toarray()
        k = np.block([[np.diag(kkt.h), g.T], [g, -kkt.delta * np.eye(len(g))]])
        inverses: dict[str, Inverse] = {"kd": md(kkt, mu, self._options.gill_alpha), "k": Diagonal(np.ones(len(k)))}
        inverses |= {"k1": gill.m1(), "k2": gill.m2(), "k3": gill.m3(), "k4": gill.m4()}
        eigenvalues = {"normal": kkt.delta + _gram_eigenvalues(g / np.sqrt(kkt.positive_h))}
        for name, inverse in inverses.items():
            self._deadline.check()
            eigenvalues[name] = _eigenvalues(transformed(k, inverse))
        eigenvalues["splitting"] = 1 + _gram_eigenvalues(_tableau(g, kkt, partition))
        return Spectra(mu, len(g) - gill.basic.size, eigenvalues)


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
