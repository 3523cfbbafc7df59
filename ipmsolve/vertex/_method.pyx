"""The loop that the primal and the dual simplex method share."""

from ._tableau cimport DONE, RAY


cdef class Method:
    """One run, which may be paused. It perturbs by about `perturbation` times a tolerance."""

    @property
    def remaining(self):
        return self.pricing.count

    def run(self, double most_work):
        cdef Stop stop
        with nogil:
            stop = self.iterate(most_work)
        return stop

    cdef Stop iterate(self, double most_work) except? PAUSED nogil:
        cdef int chosen
        while self.t.spent() < most_work:
            self.t.deadline.poll()
            self.t.steps += 1
            if self.t.needs_factors() or self.t.refined:
                self.recompute()
            chosen = self.choose()
            if chosen < 0:
                return DONE
            if not self.step(chosen):
                return RAY
        return PAUSED

    cdef int recompute(self) except -1 nogil:
        if self.t.needs_factors():
            self.t.factorize()
        return self.renew()

    cdef int renew(self) except -1 nogil:
        """Find the values and the reduced costs afresh, and list the candidates."""
        with gil:
            raise NotImplementedError

    cdef int choose(self) noexcept nogil:
        """The best candidate, or -1 if none is left."""
        return -1

    cdef int step(self, int chosen) except -1 nogil:
        """Returns 0 if a ray was found instead."""
        with gil:
            raise NotImplementedError
