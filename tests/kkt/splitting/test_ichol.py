import numpy as np
import pytest
import scipy.sparse as sp

import ipmsolve
from ipmsolve.errors import SolverFailure
from ipmsolve.kkt.protocol import Context, Progress, Solution, System, Tolerance, create
from ipmsolve.linalg._sparse import Csc
from ipmsolve.options import Options
from tests.kkt.conformance import diagonals, random_system, right_hand_side
from tests.random_models import optimal_model

TOLERANCE = Tolerance(centrality=1e-8, primal=1e-8, dual=1e-8)


def solved(system, solver, iteration=0, error=1.0):
    rng, out = np.random.default_rng(iteration), Solution.empty(system.a)
    d, e = diagonals(system, rng.uniform(-1, 1, system.a.columns + system.a.rows))
    solver.update(d, e, Progress(iteration, 1.0, error))
    return solver.solve(*right_hand_side(rng, system, d, e), TOLERANCE, out)


def test_fill_saves_steps():
    system = random_system(np.random.default_rng(0), rows=60, columns=120)
    none, some, whole = (solved(system, create("ichol", system, Context(Options(ichol_fill=k)))) for k in (0, 10, 60))
    assert none.steps > some.steps > whole.steps == 1


def test_dense_columns_cost_neither_fill_nor_steps():
    rows = 2000
    a = sp.hstack([sp.eye_array(rows), sp.csc_array(np.random.default_rng(0).normal(size=(rows, 3)))], format="csc")
    system = System(Csc.from_scipy(a), np.zeros(rows + 3, bool), np.ones(rows, bool))
    solver = create("ichol", system, Context())
    effort = solved(system, solver)
    assert effort.converged
    assert effort.steps <= 3
    assert effort.steps * solver.step_work < solver.work < 50 * a.nnz


def test_it_gives_up_only_when_solves_fail_and_the_error_stays():
    system = random_system(np.random.default_rng(0))
    solver = create("ichol", system, Context(Options(max_inner=1)))
    for iteration in range(20):
        assert not solved(system, solver, iteration, error=0.7**iteration).converged
    with pytest.raises(SolverFailure, match="no longer converges"):
        for iteration in range(20, 30):
            solved(system, solver, iteration)


@pytest.mark.parametrize("seed", range(12))
def test_random_models(seed):
    model, objective = optimal_model(np.random.default_rng(seed))
    result = ipmsolve.solve(model, precond="ichol", no_presolve=True)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)
    assert result.factorizations == 0
