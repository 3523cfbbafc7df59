"""The time limit and Ctrl-C, as compiled loops see them."""

from libc.math cimport INFINITY

from ..errors import TimeLimitReached


cdef extern from "Python.h":
    int PyErr_CheckSignals() except -1


# Python's own monotonic clock is not in the limited API.
cdef extern from * nogil:
    """
    #if defined(_WIN32)
    #define WIN32_LEAN_AND_MEAN
    #define NOMINMAX
    #include <windows.h>
    static double ipmsolve_monotonic(void) {
        LARGE_INTEGER ticks, frequency;
        QueryPerformanceCounter(&ticks);
        QueryPerformanceFrequency(&frequency);
        return (double)ticks.QuadPart / (double)frequency.QuadPart;
    }
    #else
    #include <time.h>
    static double ipmsolve_monotonic(void) {
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
    }
    #endif
    """
    double monotonic "ipmsolve_monotonic"() noexcept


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

    def seconds_left(self):
        """The `time_limit` of a solve that is to end by then. None if that is never."""
        return None if self.end == INFINITY else max(self.end - monotonic(), 0.0)
