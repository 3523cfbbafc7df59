"""A process for each run, so that a crash or a hang costs that run alone."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from math import inf
from multiprocessing.connection import Connection, wait
from time import monotonic
from types import TracebackType
from typing import SupportsFloat

from ....errors import IpmsolveError, TimeLimitReached
from ....kkt.counts import LEVELS
from ....result import Iteration
from ...exits import uninterrupted
from ...output import events
from ...output.events import Event
from ...runs import Run, new_warnings, stopped
from ...startup import load_solver
from .plan import Job

# A fork inherits the loaded libraries, which take longer to import than half of Netlib takes to solve.
# It is safe only on Linux.
if sys.platform == "linux":
    _CONTEXT = multiprocessing.get_context("fork")
else:
    _CONTEXT = multiprocessing.get_context("spawn")
# A run stops by itself at its time limit. One that is still going this many seconds later is hung, and is killed.
GRACE_SECONDS = 30.0
OVERDUE = "the run did not stop at its time limit, and was killed"
# The number of SIGKILL, which is how a system that runs out of memory ends a process. Windows lacks the name.
KILLED = 9
# Windows can wait on only so many pipes at once. The others are looked at a moment later.
MOST_PIPES = 60


def perform(job: Job) -> Event:
    """The `result` or `error` of one run."""
    run = Run(job.file)
    try:
        model = run.read(job.options.time_limit, job.options.exact)
        result = run.solve(model, job.options)
        missed = sum(step.converged.count(False) for step in result.history)
        warnings = [*model.warnings, *new_warnings(result, model.warnings)]
        more = {"relaxed": model.relaxed, "missed_solves": missed, "warnings": warnings, "work": _work(result.history)}
        return run.event(result) | events.sizes(model) | more
    except TimeLimitReached as stop:
        return run.event(stopped(stop, job.options))
    except Exception as error:
        return events.error(error, job.file)


def _work(history: Iterable[Iteration]) -> dict[str, float]:
    """Each count over the whole run: the highest of a level, such as `nonzeros`, and the sum of any other."""
    by_name: dict[str, list[float]] = {}
    for step in history:
        for name, count in step.work.items():
            if isinstance(count, SupportsFloat):  # a user's solver may leave anything here
                by_name.setdefault(name, []).append(count)
    return {name: max(counts) if name in LEVELS else sum(counts) for name, counts in by_name.items()}


def overdue_at(time_limit: float | None) -> float:
    """When a run that starts now counts as hung, by the monotonic clock."""
    return inf if time_limit is None else monotonic() + time_limit + GRACE_SECONDS


def describe_death(exit_code: int) -> str:
    if exit_code >= 0:
        return f"the run's process ended with exit code {exit_code} and no result"
    advice = "; memory may have run out" if -exit_code == KILLED else ""
    return f"the run's process was ended by signal {-exit_code} ({signal.strsignal(-exit_code)}){advice}"


def _serve(job: Job, sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(BrokenPipeError):
        sender.send(perform(job))


def _exit_with_parent() -> None:
    """A parent that was killed cannot end its children, so each watches for that itself."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


class Worker:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.receiver, sender = _CONTEXT.Pipe(duplex=False)
        self.process = _CONTEXT.Process(target=_serve, args=(job, sender))
        self.process.start()
        sender.close()  # the receiver now sees the end of the pipe if the process dies
        self.overdue_at = overdue_at(job.options.time_limit)

    def outcome(self) -> Event | None:
        """The run's event, or None while it is still going."""
        try:
            if self.receiver.poll():
                event: Event = self.receiver.recv()
                return event
        except (EOFError, OSError):  # on Windows, `poll` itself raises when the process has died
            self.process.join()
            return events.error(describe_death(self.process.exitcode or 0), self.job.file)
        return events.error(OVERDUE, self.job.file) if monotonic() >= self.overdue_at else None

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.process.close()
        self.receiver.close()


class Pool:
    """Runs jobs in order, `size` at a time. Leaving the `with` block ends those that are still going."""

    def __init__(self, jobs: Iterable[Job], size: int) -> None:
        self._waiting, self._size = deque(jobs), size
        self._workers: list[Worker] = []

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        with uninterrupted():
            while self._workers:
                self._workers.pop().end()

    def fill(self) -> list[Job]:
        """Start as many jobs as there is room for, and return those now running: none when all are done."""
        while self._waiting and len(self._workers) < self._size:
            job = self._waiting.popleft()
            load_solver(job.options.precond)
            try:
                with uninterrupted():
                    self._workers.append(Worker(job))
            except OSError as error:
                raise IpmsolveError(f"cannot start a process: {error.strerror}; try fewer --jobs") from None
        return [worker.job for worker in self._workers]

    def wait(self, seconds: float) -> None:
        """Until a run ends, but no longer than this."""
        wait([worker.receiver for worker in self._workers[:MOST_PIPES]], seconds)

    def collect(self) -> list[tuple[Job, Event]]:
        """The runs that have ended since the last call."""
        ended = []
        for worker in list(self._workers):
            if (event := worker.outcome()) is not None:
                self._workers.remove(worker)
                worker.end()
                ended.append((worker.job, event))
        return ended
