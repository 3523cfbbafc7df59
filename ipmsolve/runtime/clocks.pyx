"""Time by phase. Clocks are only reported: no decision of the solver reads them, so runs repeat."""

cimport cython

from time import perf_counter


cdef class Stopwatch:
    """Charges each moment to the innermost open phase, so that the phases add up to the whole."""

    cdef object listener  # told the name of each phase as it opens
    cdef double start, mark
    cdef str current
    cdef dict seconds

    def __init__(self, listener=None):
        self.listener, self.current, self.seconds = listener, "other", {}
        self.start = self.mark = perf_counter()

    def phase(self, str name):
        """A context manager."""
        cdef Phase phase = Phase.__new__(Phase)
        phase.stopwatch, phase.name = self, name
        return phase

    def elapsed(self):
        return perf_counter() - self.start

    def totals(self):
        """The whole under "solve", then each phase."""
        self.switch(self.current)
        return {"solve": self.mark - self.start, **self.seconds}

    cdef str switch(self, str name):
        cdef double now = perf_counter()
        previous = self.current
        self.seconds[previous] = <double>self.seconds.get(previous, 0.0) + now - self.mark
        self.mark, self.current = now, name
        return previous


@cython.final
cdef class Phase:
    cdef Stopwatch stopwatch
    cdef str name, outer

    def __enter__(self):
        if self.stopwatch.listener:
            self.stopwatch.listener(self.name)
        self.outer = self.stopwatch.switch(self.name)

    def __exit__(self, kind, error, traceback):
        self.stopwatch.switch(self.outer)
