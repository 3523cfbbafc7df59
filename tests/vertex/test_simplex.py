import numpy as np
import pytest

from ipmsolve import Basis, Model, read_mps
from ipmsolve.driver.checks.verify import unboundedness_gain
from ipmsolve.errors import TimeLimitReached
from ipmsolve.problem import Problem
from ipmsolve.runtime._deadline import Deadline
from ipmsolve.vertex.simplex import Outcome, Simplex
from tests.data import real_model
from tests.exact import solve_exactly
from tests.random_models import dense_model
from tests.vertex.support import INF, is_optimal, random_model

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def simplex_for(model, deadline=None):
    return Simplex(Problem.from_model(model, model.maximize), deadline or Deadline())


def objective(model, simplex):
    return model.c @ simplex.values()[0] + model.offset


@pytest.mark.parametrize("precision", range(2))
def test_the_steps_agree_with_exact_arithmetic(precision):
    seen = set()
    for seed in range(120):
        model = random_model(np.random.default_rng([precision, seed]))
        simplex, (status, best) = simplex_for(model), solve_exactly(model)
        for _ in range(precision):
            simplex.refine()
        outcome = simplex.solve()
        assert outcome.name.lower() == status, seed
        if status == "optimal":
            assert objective(model, simplex) == pytest.approx(best) and is_optimal(model, simplex.basis)
        elif status == "unbounded":
            assert unboundedness_gain(model, simplex.ray, model.maximize).valid
        seen.add(status)
    assert len(seen) == 3


def test_beales_example_does_not_cycle():
    model = Model([-0.75, 20, -0.5, 6], [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]], None, [0, 0, 1])
    simplex = simplex_for(model)
    assert simplex.is_optimal() and objective(model, simplex) == -1.25


def test_an_assignment_problem_full_of_ties():
    k, rng = 40, np.random.default_rng(0)
    a = np.vstack([np.kron(np.eye(k), np.ones(k)), np.kron(np.ones(k), np.eye(k))])
    model = Model((1 - np.eye(k)[rng.permutation(k)] * (np.arange(k) < k - 1)).ravel(), a, 1, 1)
    simplex = simplex_for(model)
    assert simplex.is_optimal() and objective(model, simplex) == 1
    assert set(simplex.values()[0]) == {0, 1}


def test_one_dual_step_flips_many_bounds():
    model = Model(1 + np.arange(30.0), np.ones((1, 30)), 20.5, None, 0, 1)
    simplex = simplex_for(model)
    assert simplex.is_optimal() and simplex.pivots == 1
    assert simplex.values()[0].tolist() == [1] * 20 + [0.5] + [0] * 9


def test_new_bounds_are_met_from_the_last_basis():
    def outcome(upper, least):
        simplex.resume(Problem.from_model(Model([1, 2], [[1, 1]], least, None, 0, upper), False), Deadline())
        return simplex.solve()

    simplex = simplex_for(Model([1, 2], [[1, 1]], 3, None))
    assert outcome([1, INF], 3) == Outcome.OPTIMAL and simplex.values()[0].tolist() == [1, 2]
    assert outcome(1, 3) == Outcome.INFEASIBLE and simplex.ray[0] > 0
    assert outcome(1, None) == Outcome.OPTIMAL and simplex.values()[0].tolist() == [0, 0]


def test_limits_of_work_and_time():
    model = dense_model(rows=40, columns=80)
    simplex = simplex_for(model)
    assert simplex.solve(simplex.tableau.work + 2e5) == Outcome.FAILED
    assert 0 < simplex.pivots < 40 and simplex.is_optimal()
    with pytest.raises(TimeLimitReached):
        simplex_for(model, Deadline(0)).solve()


@pytest.mark.parametrize("name", ["degen2", "pilot4", "grow7", "tuff", "perold"])
def test_real_models_from_the_basis_of_the_rows(name):
    path, expected = real_model(f"netlib/{name}")
    model = read_mps(path)
    simplex = simplex_for(model)
    assert simplex.is_optimal()
    assert objective(model, simplex) == pytest.approx(float(expected["objective"]), rel=1e-9)


def true_weights(simplex):
    basis = simplex.tableau.basis
    return (np.linalg.inv(basis.matrix.to_scipy().toarray()[:, basis.basic]) ** 2).sum(axis=1)


def covering(rng, rows, columns):
    return Model(rng.uniform(1, 2, columns), rng.random((rows, columns)), rng.uniform(1, 1.1, rows))


def test_the_steepest_edge_weights_are_the_norms_of_the_rows_of_the_inverse():
    simplex = simplex_for(covering(np.random.default_rng(0), 30, 50))
    assert simplex.is_optimal() and simplex.pivots > 10
    assert simplex.tableau.edge_weights == pytest.approx(true_weights(simplex))


def test_weights_that_are_all_wrong_are_estimated_and_not_found_one_by_one():
    n = 400
    steps = np.eye(n) - np.eye(n, k=-1)
    simplex = simplex_for(Model(np.ones(n), steps, np.r_[-1, np.zeros(n - 1)], None))
    simplex.start_from(Basis(["basic"] * n, ["lower"] * n))
    simplex.tableau.edge_weights[:] = 1e-3
    assert simplex.is_optimal() and simplex.tableau.steps < simplex.pivots + n / 4


def test_the_crash_basis_is_nonsingular_and_takes_free_columns_and_singletons():
    for seed in range(40):
        simplex = simplex_for(random_model(np.random.default_rng(seed)))
        simplex.crash()
        assert not simplex.tableau.basis.repairs and np.isfinite(true_weights(simplex)).all()
    a = [[2, 0, 0, 0], [1, 1, 0, 1], [0, 0, 1, 1]]
    simplex = simplex_for(Model([1, 1, 0, 1], a, [2, 3, 1], [2, INF, 1], [0, -INF, 0, 0]))
    simplex.crash()
    assert simplex.basis.columns == ["basic", "basic", "basic", "lower"]


def test_after_a_crash_the_dual_method_needs_no_primal_steps():
    model, stages = dense_model(rows=30, columns=60), set()
    model.col_upper, model.c = None, model.A.T @ np.ones(30) + np.linspace(0.1, 1, 60)
    simplex = Simplex(Problem.from_model(model, False), Deadline(), lambda stage, *_: stages.add(stage))
    simplex.crash()
    assert (model.c < 0).any() and simplex.is_optimal() and stages == {"dual simplex"}
