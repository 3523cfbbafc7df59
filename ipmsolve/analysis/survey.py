"""A run with exact factorisations, during which the Newton system of each iteration is analysed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..driver.entry import solve_with
from ..errors import ModelError
from ..kkt.direct.chol import CholeskySolver
from ..kkt.protocol import Context, Progress, System
from ..model import Model
from ..options import Options
from ..result import Iteration, Result
from ..runtime.arrays import Floats, Ints
from ..runtime.lazy import lazy
from .sequence import CorrectionAnalyser
from .spectra import Analyser, Spectra


def survey(
    model: Model, options: Options, max_order: int, report: Callable[[int, Spectra], None], lowrank: bool = False
) -> Result:
    """Solve, and report each iteration's number and spectra. Raises ModelError if K has an order above `max_order`.

    They are those of Gill et al., or with `lowrank` those of Baryamureeba et al., which need an earlier iteration.
    The auxiliary problems that look for a ray are passed over, and so is a second start that is too large.
    """

    latest: Recorder | None = None  # the last to be updated: a run can return to a solver that it had left

    class Recorder(CholeskySolver):
        def __init__(self, system: System, context: Context) -> None:
            self.order = system.a.columns + system.a.rows + int((~system.equality).sum())
            if latest is None and self.order > max_order:
                raise ModelError(
                    f"the augmented system has order {self.order}, but spectrum uses dense matrices and stops at "
                    f"{max_order}; compare shows inner iterations at any size"
                )
            super().__init__(system, context)
            self.given: tuple[Floats, Floats, float] | None = None

        @lazy
        def analyser(self) -> Analyser | CorrectionAnalyser:
            return (CorrectionAnalyser if lowrank else Analyser)(self.system, self.context)

        def fix_basis(self, columns: Ints) -> None:
            if self.order <= max_order and isinstance(self.analyser, Analyser):
                self.analyser.fix_basis(columns)

        def update(self, d: Floats, e: Floats, progress: Progress) -> None:
            nonlocal latest
            latest = self
            if progress.iteration or not lowrank:
                self.given = d.copy(), e.copy(), progress.mu
            super().update(d, e, progress)

    def observe(step: Iteration) -> None:
        if latest and latest.given and step.inner and step.phase == "optimality" and latest.order <= max_order:
            with latest.context.stopwatch.phase("spectra"):
                spectra = latest.analyser.analyse(*latest.given)
            if spectra is not None:
                report(step.iteration, spectra)

    return solve_with(model, replace(options, precond="chol"), observe, Recorder)
