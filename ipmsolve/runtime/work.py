"""Budgets of work. They are counted in multiply-adds, never by a clock, so that runs repeat."""

from ..errors import SolverFailure


class WorkLimitReached(SolverFailure):
    """Raised from inside a call that has spent, or is about to overspend, the work that its caller allowed."""

    def __init__(self, cause: str = "the work allowed was spent") -> None:
        super().__init__(cause)
