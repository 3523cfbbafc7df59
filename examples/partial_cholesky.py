"""A preconditioner with a parameter: CG on the normal equations, with `rank` columns of their Cholesky factor.

ipmsolve batch examples --precond examples.partial_cholesky:PartialCholesky --sweep rank=0,20
"""

import numpy as np
import scipy.sparse as sp

import ipmsolve
from ipmsolve.kkt.toolkit import cg


class PartialCholesky(ipmsolve.NewtonSolver):
    def __init__(self, system, context, rank=20):
        super().__init__(system, context)
        self.a, self.rank = system.a.to_scipy().tocsr(), rank

    def update(self, d, e, progress):  # once in each iteration
        self.d, self.e = d, e
        self.theta = 1 / np.where(d > 0, d, d[d > 0].min(initial=1))  # a free column weighs as much as the heaviest
        self.normal = (self.a @ sp.diags(self.theta) @ self.a.T + sp.diags(e)).tocsr()
        diagonal = self.normal.diagonal() * (1 + 1e-8) + 1e-30  # rows may be dependent, or empty
        self.first, self.rest = np.split(np.argsort(-diagonal), [self.rank])
        block = self.normal[self.first][:, self.first].toarray()
        np.fill_diagonal(block, diagonal[self.first])
        self.inverse = np.linalg.inv(np.linalg.cholesky(block))
        self.below = self.normal[self.rest][:, self.first] @ self.inverse.T
        self.schur = diagonal[self.rest] - (self.below**2).sum(axis=1)  # the diagonal of the Schur complement
        self.counts["nonzeros"] = np.count_nonzero(self.below) + np.count_nonzero(self.inverse) + self.schur.size

    def precondition(self, r):
        z, top = np.empty_like(r), self.inverse @ r[self.first]
        z[self.rest] = (r[self.rest] - self.below @ top) / self.schur
        z[self.first] = self.inverse.T @ (top - self.below.T @ z[self.rest])
        return z

    def solve(self, r1, r2, tolerance, out):  # for each right-hand side
        goal = {"context": self.context, "allowed": tolerance.rows(self.e), "relative": tolerance.relative}
        out.dy[:], effort = cg(self.normal.dot, r2 + self.a @ (self.theta * r1), self.precondition, **goal)
        out.dx[:] = self.theta * (self.a.T @ out.dy - r1)
        out.measure(self.system.a, self.d, self.e, r1, r2)
        is_exact = not self.system.free.any()  # or else CG has solved a nearby system
        return effort if is_exact else ipmsolve.Effort(effort.steps, out.excess(tolerance, self.d, self.e) <= 1)
