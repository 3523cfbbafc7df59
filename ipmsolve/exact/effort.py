"""The limits of exact work: a budget, the time limit and memory. Every step that can be long announces itself here."""

from collections.abc import Callable, Iterator
from math import inf

from ..errors import IpmsolveError
from ..runtime._deadline import Deadline
from ..runtime.memory import SMALL_BYTES, available_bytes

# Told the stage, the pivots so far, and how many variables violate their conditions.
Report = Callable[[str, int, int], object]

# Work is counted in multiply-adds of machine words. One on two rationals costs this many, and this many for each word.
RATIONAL_WORK, WORD_WORK = 300.0, 4.0
# What a number takes besides its digits.
NUMBER_BYTES = 100
# The work between two reports, and the most that is done without a look at the clock.
REPORT_WORK, SLICE_WORK = 1e9, 2e7
# Nor are more operations than this, since a sum can grow far longer than its terms.
LONGEST_SLICE = 2048


class BudgetSpent(IpmsolveError):
    """The next step would exceed the work that was allowed."""


class Effort:
    def __init__(self, deadline: Deadline, budget: float = inf, report: Report | None = None) -> None:
        self.deadline, self.budget, self._report = deadline, budget, report
        self.work, self.pivots, self.remaining = 0.0, 0, 0
        self._stage, self._next_report, self._room = "", inf, float(SMALL_BYTES)

    def begin(self, stage: str) -> None:
        if stage != self._stage:
            self._stage = stage
            self.report()

    def report(self) -> None:
        self._next_report = self.work + REPORT_WORK
        if self._report:
            self._report(self._stage, self.pivots, self.remaining)

    def spend(self, work: float, size: float = 0.0) -> None:
        """Before a step of this much work, which allocates at most `size` bytes.

        GMP ends the process when an allocation fails, so a step that would take half of what is left is refused.
        """
        self.work += work
        if self.work > self.budget:
            raise BudgetSpent
        self.deadline.check()
        if size > self._room:
            self._room = available_bytes() / 2
            if size > self._room:
                raise MemoryError
        self._room -= size
        if self.work >= self._next_report:
            self.report()

    def slices(self, count: int, bits: int, other_bits: int = 0) -> Iterator[slice]:
        """Cut `count` multiply-adds on numbers of these sizes into pieces, and spend on each before it is done."""
        work, size = operation_work(bits, other_bits), NUMBER_BYTES + (bits + other_bits) / 8
        step = min(int(SLICE_WORK / work) + 1, LONGEST_SLICE)
        for first in range(0, count, step):
            length = min(step, count - first)
            self.spend(length * work, length * size)
            yield slice(first, first + length)


def operation_work(bits: int, other_bits: int = 0) -> float:
    """Of one multiply-add. GMP's product of n words by m <= n takes about n·m^0.6."""
    shorter, longer = sorted((bits / 64, other_bits / 64))
    return float(RATIONAL_WORK + WORD_WORK * longer * (1 + shorter) ** 0.6)
