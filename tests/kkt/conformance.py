"""What every Newton-system solver must do, whatever its method."""

import numpy as np
import scipy.sparse as sp

from ipmsolve.kkt.protocol import Context, Progress, Solution, System, Tolerance, create
from ipmsolve.linalg._sparse import Csc
from ipmsolve.options import Options

ROWS, COLUMNS = 20, 45


def random_system(rng, free=0, dependent=0, rows=ROWS, columns=COLUMNS):
    """A third of the rows are inequalities; the last `dependent` rows are sums of two earlier equations."""
    a = np.where(rng.random((rows, columns)) < 4 / rows, rng.uniform(0.5, 2, (rows, columns)), 0.0)
    a *= rng.choice([-1, 1], a.shape)
    a[np.arange(rows), np.arange(rows)] = 3.0
    equality = np.arange(rows) >= rows // 3
    for k in range(dependent):
        a[-1 - k] = a[rows // 3 + k] + a[rows // 3 + k + 1]
    return System(Csc.from_scipy(sp.csc_array(a)), np.arange(columns) < free, equality)


def diagonals(system, exponents):
    """D and E for weights 10**exponents of the columns, then of the rows' slacks."""
    weights = 10.0**exponents
    columns = system.a.columns
    return np.where(system.free, 0.0, 1 / weights[:columns]), np.where(system.equality, 0.0, weights[columns:])


def right_hand_side(rng, system, d, e):
    """One that has a solution, sized as near the central path: dx ~ 1/√D and dy ~ 1/√E, at most 1."""
    dx = rng.normal(size=d.size) / np.sqrt(np.maximum(d, 1))
    dy = rng.normal(size=e.size) / np.sqrt(np.maximum(e, 1))
    return system.a.tdot(dy) - d * dx, system.a.dot(dx) + e * dy


def check_conformance(name, spread, free, dependent, seed=0, **options):
    """Widen the weights to 10**±spread over six updates, as a run does, and solve twice after each."""
    rng = np.random.default_rng(seed)
    system = random_system(rng, free, dependent)
    a = system.a.to_scipy().toarray()
    solver = create(name, system, Context(Options(precond=name, **options)))
    exponents = rng.uniform(-spread, spread, sum(a.shape))
    tolerance = Tolerance(centrality=1e-4, primal=1e-5, dual=1e-5)
    out = Solution.empty(system.a)
    for iteration, share in enumerate(np.linspace(0, 1, 6)):
        d, e = diagonals(system, share * exponents)
        solver.update(d, e, Progress(iteration, mu=10.0 ** (-share * spread), error=1e-3))
        for _ in range(2):
            r1, r2 = right_hand_side(rng, system, d, e)
            given = np.concatenate([d, e, r1, r2])
            effort = solver.solve(r1, r2, tolerance, out)
            assert np.array_equal(given, np.concatenate([d, e, r1, r2]))
            assert effort.converged
            assert name != "chol" or effort.steps == 0
            error1, error2 = r1 + d * out.dx - a.T @ out.dy, r2 - a @ out.dx - e * out.dy
            assert np.all(np.abs(error1) <= tolerance.columns(d))
            assert np.all(np.abs(error2) <= tolerance.rows(e))
            assert np.all(np.abs(out.error1 - error1) <= 0.01 * tolerance.columns(d))
            assert np.all(np.abs(out.error2 - error2) <= 0.01 * tolerance.rows(e))
