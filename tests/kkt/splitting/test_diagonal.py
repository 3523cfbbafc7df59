import numpy as np
import pytest
import scipy.sparse as sp

import ipmsolve
from ipmsolve.kkt.protocol import Context, System, create
from ipmsolve.linalg._sparse import Csc
from tests.kkt.conformance import COLUMNS, ROWS, diagonals, random_system
from tests.random_models import optimal_model


def test_the_operators_are_the_normal_matrix_and_the_inverse_of_its_diagonal():
    rng = np.random.default_rng(0)
    system = random_system(rng)
    d, e = diagonals(system, rng.uniform(-2, 2, ROWS + COLUMNS))
    a, x = system.a.to_scipy().toarray(), rng.normal(size=ROWS)
    normal = a / d @ a.T + np.diag(e)
    matrix, inverse, _ = create("diagonal", system, Context()).operators(d, e)
    assert np.allclose(matrix(x), normal @ x) and np.allclose(inverse(x), x / np.diag(normal))


def test_a_dense_column_costs_only_its_entries():
    rows = 50_000
    a = sp.hstack([sp.eye_array(rows), np.ones((rows, 1))], format="csc")
    solver = create("diagonal", System(Csc.from_scipy(a), np.zeros(rows + 1, bool), np.ones(rows, bool)), Context())
    matrix, _, work = solver.operators(np.ones(rows + 1), np.zeros(rows))
    assert np.all(matrix(np.ones(rows)) == rows + 1) and work < 5 * a.nnz


@pytest.mark.parametrize("seed", range(6))
def test_random_models(seed):
    model, objective = optimal_model(np.random.default_rng(seed))
    result = ipmsolve.solve(model, precond="diagonal", no_presolve=True)
    assert result.status == "optimal" and result.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)
    assert result.factorizations == 0 and {step.precond for step in result.history} == {"diagonal"}
