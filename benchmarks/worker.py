"""Keeps a solver in a process of its own, so that its crash or hang costs one measurement."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any

from ipmsolve import Model

from .solvers import Limits, Outcome, Solver

# A solver may overrun its time limit by this much before it is killed. It also covers converting the model.
GRACE_SECONDS = 3.0
ROOT = Path(__file__).resolve().parents[1]
# The package is imported before the checkout joins the path, so another environment's Python brings its own build.
SERVE = f"import sys, ipmsolve; sys.path.append({str(ROOT)!r}); from benchmarks.worker import serve; serve()"


class Worker:
    """The process lasts from model to model, as starting Python takes longer than solving most of Netlib.

    `python` runs a script with another build. `warm_up` is solved first, or a model would pay for imports.
    """

    def __init__(
        self, solver: Solver, python: Sequence[str] | None = None, warm_up: tuple[Model, Limits] | None = None
    ) -> None:
        self._solver, self._warm_up = solver, warm_up
        self._command = [*(python or (sys.executable, "-c")), SERVE]
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, model: Model, limits: Limits) -> Outcome:
        try:
            if self._process is None:
                self._start()
            outcome: Outcome = self._ask((model, limits), limits.seconds + GRACE_SECONDS)
            return outcome
        except Empty:
            status = "time limit"
        except (EOFError, OSError):
            status = "crash"
        self.close()
        return Outcome(status, limits.seconds)

    def close(self) -> None:
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()
                self._listener.join()
            self._process = None

    def _start(self) -> None:
        self._process = subprocess.Popen(self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=ROOT)
        self._answers: SimpleQueue[Any] = SimpleQueue()
        self._listener = Thread(target=_listen, args=(self._process.stdout, self._answers), daemon=True)
        self._listener.start()
        self._ask(self._solver, None)
        if self._warm_up:
            self._ask(self._warm_up, None)

    def _ask(self, question: object, seconds: float | None) -> Any:
        assert self._process and self._process.stdin
        _send(question, self._process.stdin)
        if (answer := self._answers.get(timeout=seconds)) is None:
            raise EOFError
        return answer


def serve() -> None:
    """Take a solver from standard input, and then run it on one task after another."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does
    with open(os.dup(1), "wb") as answers, suppress(EOFError):
        os.dup2(2, 1)  # a solver's banner must not end up among the answers
        solver = pickle.load(sys.stdin.buffer)
        _send("ready", answers)
        while True:
            _send(solver(*pickle.load(sys.stdin.buffer)), answers)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _listen(pipe: IO[bytes], answers: "SimpleQueue[Any]") -> None:
    """A thread waits for the answers, since a pipe cannot be polled on every system. None marks their end."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            answers.put(pickle.load(pipe))
    answers.put(None)
