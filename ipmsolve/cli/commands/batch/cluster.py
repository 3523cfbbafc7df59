"""`--cluster`: the runs of a batch as tasks on the workers of a Dask scheduler.

Each task carries its model, and the scheduler keeps it until the result is here. So it starts the task again elsewhere
when a worker dies, and as only this process writes results, each run is recorded once.
"""

from __future__ import annotations

import json
import logging
import os
import threading
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from concurrent.futures import Future as Promise
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ....errors import IpmsolveError, OptionError, ReadError
from ...exits import uninterrupted
from ...flags import require_extra
from ...output import events, terminal
from ...output.events import Event
from .plan import Job
from .remote import Order, carry_out, pack

if TYPE_CHECKING:
    from distributed import Client, Future

# A scheduler that is silent for this long counts as absent.
ANSWER_SECONDS = 15.0
# Runs sent for each thread of the workers, so that none idles. More would only hold models in the scheduler's memory.
RUNS_PER_THREAD = 2


@contextmanager
def connect(address: str) -> Iterator[Client]:
    """`address` is the scheduler's, or the file that `dask scheduler --scheduler-file` wrote."""
    if not address.strip():  # Dask would start a cluster of its own
        raise OptionError("--cluster needs the address of a Dask scheduler, such as tcp://HOST:8786")
    require_extra("--cluster", "distributed", "cluster")
    if os.path.isfile(address):
        address = _address_in(address)
    with _quiet_dask():
        try:
            client = _open_client(address)
        except IpmsolveError:
            raise
        except ValueError as error:
            raise OptionError(f"{address!r} is not the address of a Dask scheduler: {error}") from None
        except Exception:  # refusal, silence and another kind of server each raise something else
            advice = "start one with 'dask scheduler', and give the address that it prints"
            if not address.startswith("tls://"):
                advice += " (tls://, if it has certificates)"
            raise IpmsolveError(f"no Dask scheduler answers at {address}; {advice}") from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=ANSWER_SECONDS)


def _address_in(file: str) -> str:
    with suppress(ValueError, LookupError, TypeError):
        address = json.loads(Path(file).read_bytes())["address"]
        if isinstance(address, str) and address:
            return address
    raise OptionError(f"{file!r} is neither the address of a Dask scheduler nor its file")


def _open_client(address: str) -> Client:
    """Dask's own timeout does not cover a server that accepts and then says nothing, so it connects in a thread."""
    with uninterrupted():
        from distributed import Client

        from .tls import check_certificates

    check_certificates(address, ANSWER_SECONDS)
    opened: Promise[Client] = Promise()

    def attempt() -> None:
        try:
            opened.set_result(Client(address, timeout=ANSWER_SECONDS, set_as_default=False))
        except Exception as error:
            opened.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    return opened.result(ANSWER_SECONDS)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs a traceback for each failure that we report in one line."""
    level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)  # several of its loggers have levels of their own
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        logging.disable(level)


def run_on_worker(order: Order) -> Event:
    """The task. Dask cannot stop a task that has begun, so it looks for itself whether it has been cancelled."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def is_wanted() -> bool:
        return task.state != "cancelled" and worker.status.name not in ("closing", "closed")

    outcome = carry_out(order, is_wanted)
    if not is_wanted():  # the outcome says nothing of the model
        raise Reschedule
    return outcome | {"worker": worker.address}


class ClusterPool:
    """Like `Pool`, with at most `size` runs at a time if that is given. Closing the client ends those still going."""

    def __init__(self, client: Client, jobs: Iterable[Job], size: int | None) -> None:
        self._client, self._waiting, self._size = client, deque(jobs), size
        self._sent: list[tuple[Job, Future]] = []
        self._unsent: list[tuple[Job, Event]] = []  # runs whose model could not be read
        self._ended, self._had_workers = threading.Event(), True

    def fill(self) -> list[Job]:
        """Send as many jobs as there is room for, and return those not yet collected: none when all are done."""
        if not (self._waiting or self._sent):
            return []
        with self._reaching_scheduler():
            threads = self._count_threads()  # which also shows that the scheduler is still there
            room = self._size or max(RUNS_PER_THREAD * threads, 1)
            while self._waiting and len(self._sent) < room:
                self._send(self._waiting.popleft())
        return [job for job, _ in (*self._sent, *self._unsent)]

    def wait(self, seconds: float) -> None:
        """Until a run ends, but no longer than this."""
        self._ended.wait(seconds)
        self._ended.clear()

    def collect(self) -> list[tuple[Job, Event]]:
        """The runs that have ended since the last call."""
        ended, self._unsent = self._unsent, []
        for job, future in list(self._sent):
            if future.done() and (outcome := self._outcome(job, future)):
                self._sent.remove((job, future))
                future.release()
                ended.append((job, outcome))
        return ended

    def _count_threads(self) -> int:
        threads: int = sum(self._client.nthreads(callback_timeout=ANSWER_SECONDS).values())
        if self._had_workers and not threads:
            terminal.warn(["the scheduler has no workers; waiting for one"])
        self._had_workers = threads > 0
        return threads

    def _send(self, job: Job) -> None:
        try:
            order = pack(job)
        except ReadError as error:
            self._unsent.append((job, events.error(error)))
            return
        future = self._client.submit(run_on_worker, order, pure=False)
        future.add_done_callback(lambda _: self._ended.set())
        self._sent.append((job, future))

    def _outcome(self, job: Job, future: Future) -> Event | None:
        """None if the result died with its worker, and the run is being made again."""
        if future.status == "error":
            return events.error(f"the cluster could not make the run: {future.exception()!r}", job.file)
        with self._reaching_scheduler(), suppress(TimeoutError):
            outcome: Event = future.result(ANSWER_SECONDS)
            return outcome
        return None

    @contextmanager
    def _reaching_scheduler(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise ConnectionError
            yield
        except (OSError, CancelledError, RuntimeError):
            raise IpmsolveError("the Dask scheduler no longer answers; --resume goes on from here") from None
