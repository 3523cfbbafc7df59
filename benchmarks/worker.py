"""Keeps a solver in a process of its own, so that its crash or hang costs one measurement."""

import multiprocessing
import signal
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from ipmsolve import Model

from .solvers import Limits, Outcome, Solver

# A solver may overrun its time limit by this much before it is killed. It also covers converting the model.
GRACE_SECONDS = 3.0


class Worker:
    """The process lasts from model to model, as starting Python takes longer than solving most of Netlib."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._process: BaseProcess | None = None

    def run(self, model: Model, limits: Limits) -> Outcome:
        try:
            if self._process is None:
                self._start()
            self._pipe.send((model, limits))
            if self._pipe.poll(limits.seconds + GRACE_SECONDS):
                outcome: Outcome = self._pipe.recv()
                return outcome
            status = "time limit"
        except (EOFError, OSError):
            status = "crash"
        self.close()
        return Outcome(status, limits.seconds)

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        process = context.Process(target=_serve, args=(self._solver, far_end), daemon=True)
        process.start()
        self._process = process
        far_end.close()
        self._pipe.recv()


def _serve(solver: Solver, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does
    pipe.send("ready")
    while True:
        try:
            task = pipe.recv()
        except EOFError:
            return
        pipe.send(solver(*task))
