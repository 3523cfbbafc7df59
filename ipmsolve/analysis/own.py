"""The eigenvalues of a user's own preconditioned system, at the iterates to which that solver itself leads."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from ..driver.entry import solve_with
from ..errors import ModelError
from ..kkt import toolkit
from ..kkt.protocol import Context, Effort, Progress, Solution, System, Tolerance, create
from ..kkt.relay import Relay
from ..model import Model
from ..options import Options
from ..result import Iteration, Result
from ..runtime.arrays import Floats
from ..settings.own import blamed
from .spectra import condition

# A matrix counts as symmetric, and an eigenvalue as real, within this relative error.
ROUNDING = 1e-8


@dataclass(frozen=True)
class OwnSpectra:
    """Those of the first system of an iteration, under the keys `matrix` and `preconditioned`."""

    mu: float
    steps: int  # that its solve took
    eigenvalues: dict[str, Floats]  # the real parts, in rising order
    imaginary: dict[str, Floats]  # only for a spectrum that is complex

    @property
    def conditions(self) -> dict[str, float]:
        """The largest modulus over the smallest."""
        return {key: condition(np.hypot(real, self.imaginary.get(key, 0))) for key, real in self.eigenvalues.items()}


def survey(model: Model, options: Options, max_order: int, report: Callable[[int, OwnSpectra], None]) -> Result:
    """Solve with `options.precond`, and report each iteration's number and spectra, but for auxiliary problems.

    Raises ModelError if the solver's matrix has an order above `max_order`.
    """
    waiting: list[tuple[float, Floats, Floats]] = []  # mu and the matrices of the iteration under way

    def observe(step: Iteration) -> None:
        if waiting and step.inner and step.phase == "optimality":
            report(step.iteration, analyse(*waiting[-1], step.inner[0]))
        waiting.clear()

    def make_solver(system: System, context: Context) -> Relay:
        return _Probed(options.precond, system, context, max_order, lambda *found: waiting.append(found))

    return solve_with(model, options, observe, make_solver)


class _Probed(Relay):
    """Writes out the matrix and the preconditioner of the first solve after each update.

    They are what the solver's method `operators` returns or, without one, what it first gives to a Krylov method of the
    toolkit.
    """

    def __init__(
        self, name: str, system: System, context: Context, max_order: int, keep: Callable[[float, Floats, Floats], None]
    ) -> None:
        super().__init__(create(name, system, context))
        self._max_order, self._keep = max_order, keep
        self._mu: float | None = None  # None once this iteration has been probed

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        super().update(d, e, progress)
        self._mu = progress.mu

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        if self._mu is not None and hasattr(self, "operators"):
            with blamed(__file__):
                self._probe(*self.operators())
        token = toolkit.watcher.set(self._probe)
        try:
            return super().solve(r1, r2, tolerance, out)
        finally:
            toolkit.watcher.reset(token)

    def _probe(self, matrix: toolkit.Map, precondition: toolkit.Map | None, order: int) -> None:
        mu, self._mu = self._mu, None
        if mu is None:
            return
        if order > self._max_order:
            raise ModelError(
                f"the solver's matrix has order {order}, but spectrum uses dense matrices and stops at "
                f"{self._max_order}; compare shows inner iterations at any size"
            )
        counts = dict(self.counts)
        with self.context.stopwatch.phase("spectra"):
            inverse = np.eye(order) if precondition is None else self._dense(precondition, order)
            self._keep(mu, self._dense(matrix, order), inverse)
        self.counts.clear()  # these products were no work of the solver's
        self.counts.update(counts)

    def _dense(self, product: toolkit.Map, order: int) -> Floats:
        matrix = np.empty((order, order))
        for j, unit in enumerate(np.eye(order)):
            self.context.deadline.check()
            matrix[:, j] = product(unit)
        return matrix


def analyse(mu: float, matrix: Floats, inverse: Floats, steps: int) -> OwnSpectra:
    """Given K and M⁻¹."""
    found = {"matrix": _eigenvalues(matrix), "preconditioned": _eigenvalues(_preconditioned(matrix, inverse))}
    imaginary = {key: z.imag for key, z in found.items() if (abs(z.imag) > ROUNDING * abs(z)).any()}
    return OwnSpectra(mu, steps, {key: z.real for key, z in found.items()}, imaginary)


def _preconditioned(matrix: Floats, inverse: Floats) -> Floats:
    """A matrix similar to M⁻¹K. If M⁻¹ = L Lᵀ it is Lᵀ K L, whose eigenvalues rounding cannot make complex."""
    if _is_symmetric(inverse):
        lower, failure = scipy.linalg.lapack.dpotrf(inverse, lower=True)
        if not failure:
            product: Floats = lower.T @ matrix @ lower
            return (product + product.T) / 2 if _is_symmetric(matrix) else product
    return inverse @ matrix


def _is_symmetric(matrix: Floats) -> bool:
    """Entry by entry, since the weights of an iteration span many decades."""
    root = np.sqrt(abs(matrix.diagonal()))
    return bool((abs(matrix - matrix.T) <= ROUNDING * (abs(matrix) + np.outer(root, root))).all())


def _eigenvalues(matrix: Floats) -> NDArray[np.complex128]:
    if not np.isfinite(matrix).all():
        return np.full(len(matrix), np.nan, np.complex128)
    values = scipy.linalg.eigvalsh(matrix) if _is_symmetric(matrix) else scipy.linalg.eigvals(matrix)
    return np.sort(np.array(values, np.complex128))
