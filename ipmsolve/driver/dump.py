"""`dump_systems`: every Newton system of a run as Matrix Market files, for study outside the solver.

A-k.mtx                the matrix, from iteration k until the next such file
D-k.mtx, E-k.mtx       the diagonals of iteration k, each as a column
r1-k-s.mtx, r2-k-s.mtx the right-hand side of its solve number s
"""

import os
import re
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from urllib.parse import quote

import numpy as np

from ..errors import IpmsolveError
from ..formats.atomic import check_writable, write_atomically
from ..kkt.protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from ..kkt.relay import Relay
from ..linalg._sparse import Csc
from ..runtime.arrays import Floats
from .ledger import SolverMaker

OUR_NAMES = re.compile(r"[ADE]-\d{3,}\.mtx|r[12]-\d{3,}-\d+\.mtx")
# The second line of each file. It also tells an earlier dump from the user's own files.
COMMENT = "% ipmsolve: [-D A'; A E] [dx; dy] = [r1; r2]"


def subfolder(folder: str | None, *names: str) -> str | None:
    """Where one of several runs puts its systems. Whatever a name holds, it makes exactly one level."""
    return folder and os.path.join(folder, *(re.sub(r"^\.", "%2E", quote(name, safe="=,+ ")) for name in names))


class Dump:
    """Makes solvers that write what they are given to `folder`, numbered as the iterations of `history` are."""

    def __init__(self, folder: str, make_solver: SolverMaker, history: Sized) -> None:
        self._folder, self._make_solver, self._history = Path(folder), make_solver, history
        self._matrix: Csc | None = None  # the last one written
        self._iteration, self._solves = -1, 0
        with self._writing():
            self._folder.mkdir(parents=True, exist_ok=True)
            check_writable(self._folder / "A-000.mtx")
            self._remove("*.mtx")

    def make_solver(self, system: System, context: Context) -> NewtonSolver:
        return _Dumping(self._make_solver(system, context), self)

    def add_diagonals(self, a: Csc, d: Floats, e: Floats) -> None:
        if self._iteration == len(self._history):  # the last solver gave up within this iteration
            with self._writing():
                self._remove(f"r?-{self._iteration:03}-*.mtx")
        self._iteration, self._solves = len(self._history), 0
        if a is not self._matrix:
            self._matrix = a
            columns = np.repeat(np.arange(1, a.columns + 1), np.diff(a.indptr))
            entries = map("{} {} {!r}".format, (a.indices + 1).tolist(), columns.tolist(), a.data.tolist())
            self._write(f"A-{self._iteration:03}", "coordinate", f"{a.rows} {a.columns} {a.nonzeros}", entries)
        self._write_vector(f"D-{self._iteration:03}", d)
        self._write_vector(f"E-{self._iteration:03}", e)

    def add_right_hand_side(self, r1: Floats, r2: Floats) -> None:
        self._write_vector(f"r1-{self._iteration:03}-{self._solves}", r1)
        self._write_vector(f"r2-{self._iteration:03}-{self._solves}", r2)
        self._solves += 1

    def _write_vector(self, name: str, vector: Floats) -> None:
        self._write(name, "array", f"{vector.size} 1", map(repr, vector.tolist()))

    def _write(self, name: str, layout: str, sizes: str, entries: Iterable[str]) -> None:
        lines = chain([f"%%MatrixMarket matrix {layout} real general", COMMENT, sizes], entries, [""])
        with self._writing():
            write_atomically(self._folder / f"{name}.mtx", "\n".join(lines))

    def _remove(self, pattern: str) -> None:
        """Files left by another run would pass for systems of this one."""
        for path in self._folder.glob(pattern):
            if OUR_NAMES.fullmatch(path.name) and path.is_file():
                with path.open("rb") as stream:
                    opening = stream.read(200)
                if COMMENT.encode() in opening:
                    path.unlink()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror or error
            raise IpmsolveError(f"the systems cannot be written to {str(self._folder)!r}: {cause}") from None


class _Dumping(Relay):
    """Writes each system before it is solved, so that the one on which a solver fails is there too."""

    def __init__(self, solver: NewtonSolver, dump: Dump) -> None:
        super().__init__(solver)
        self._dump = dump

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        with self.context.stopwatch.phase("dump"):
            self._dump.add_diagonals(self.system.a, d, e)
        super().update(d, e, progress)

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        with self.context.stopwatch.phase("dump"):
            self._dump.add_right_hand_side(r1, r2)
        return super().solve(r1, r2, tolerance, out)
