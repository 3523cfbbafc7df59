"""The time limit and Ctrl-C, as compiled loops see them."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.time cimport monotonic
from libc.math cimport INFINITY

from ..errors import TimeLimitReached

# Python runs a signal's handler only under the GIL, which a kernel takes back at most this often.
cdef double SIGNAL_INTERVAL = 0.05


cdef class Deadline:
    """The moment at which a run must end: `seconds` from now, or never."""

    def __init__(self, seconds=None):
        self.end = INFINITY if seconds is None else monotonic() + seconds
        self.next_poll = 0.0

    cdef int poll(self) except -1 nogil:
        """Raise TimeLimitReached or a pending KeyboardInterrupt. Costs one reading of the clock."""
        cdef double now = monotonic()
        if now >= self.end:
            with gil:
                raise TimeLimitReached("the time limit was reached")
        if now >= self.next_poll:
            self.next_poll = now + SIGNAL_INTERVAL
            with gil:
                PyErr_CheckSignals()
        return 0

    def check(self):
        """Raise TimeLimitReached if time is up."""
        self.poll()
