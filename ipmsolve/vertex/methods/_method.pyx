"""The loop that the primal and the dual simplex method share."""

from .._tableau cimport DONE, RAY

cdef enum:
    # Besides its solves and products, a step costs about so many multiply-adds, and so many for each entry of its row
    # and its column, which it follows into the vectors.
    STEP_WORK = 2000
    ENTRY_WORK = 12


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
                self.recompute(self.t.refined)
            self.t.own_work += self.pricing.count
            chosen = self.pricing.best()
            if chosen < 0:
                return DONE
            if not self.step(chosen):
                return RAY
            self.t.own_work += STEP_WORK + ENTRY_WORK * (self.t.row.count + self.t.column.count)
        return PAUSED

    cdef int recompute(self, bint refined) except -1 nogil:
        if self.t.needs_factors():
            self.t.factorize()
        return self.renew(refined)

    cdef int renew(self, bint refined) except -1 nogil:
        """Find the values and the reduced costs afresh, and list the candidates."""
        with gil:
            raise NotImplementedError

    cdef int step(self, int chosen) except -1 nogil:
        """Returns 0 if a ray was found instead."""
        with gil:
            raise NotImplementedError
