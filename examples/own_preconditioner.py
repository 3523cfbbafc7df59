"""A preconditioner of one's own: MINRES with diag(D, B W Bᵀ), where W holds the weights of the basis B.

ipmsolve compare examples/multicommodity.mps --precond lu,examples.own_preconditioner:BasisBlocks
"""

import numpy as np
import scipy.sparse as sp

import ipmsolve
from ipmsolve.kkt.toolkit import WeightedBasis, minres


class BasisBlocks(ipmsolve.NewtonSolver):
    def __init__(self, system, context):
        super().__init__(system, context)
        self.a, self.basis = system.a.to_scipy(), WeightedBasis(system, context)

    def update(self, d, e, progress):  # once in each iteration
        self.d, self.e = d, e
        self.matrix = sp.bmat([[sp.diags(-d), self.a.T], [self.a, sp.diags(e)]], format="csr")
        self.basis.update(d, e)
        weights = self.basis.weights  # infinite for a free column, and 0 for an equation
        self.weights = np.where((weights > 0) & (weights < np.inf), weights, weights[weights < np.inf].max(initial=1))

    def precondition(self, r):
        n, basis = self.d.size, self.basis
        rows = basis.solve_transposed(basis.solve(r[n:]) / self.weights[basis.columns])
        return np.r_[self.weights[:n] * r[:n], rows]

    def solve(self, r1, r2, tolerance, out):  # for each right-hand side
        allowed = np.r_[tolerance.columns(self.d), tolerance.rows(self.e)]
        settings = {"context": self.context, "allowed": allowed, "relative": tolerance.relative}
        x, effort = minres(self.matrix.dot, np.r_[r1, r2], self.precondition, **settings)
        out.dx[:], out.dy[:] = np.split(x, [r1.size])
        out.measure(self.system.a, self.d, self.e, r1, r2)
        return effort
