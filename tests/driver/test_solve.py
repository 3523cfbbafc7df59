import copy
import gc
import signal
import warnings
import weakref

import numpy as np
import pytest

import ipmsolve
from ipmsolve import Model, Options, solve
from ipmsolve.driver.entry import solve_with
from ipmsolve.driver.rungs import auxiliary
from ipmsolve.errors import SolverFailure
from ipmsolve.kkt.direct.chol import CholeskySolver
from ipmsolve.kkt.protocol import create
from ipmsolve.settings.preconditioners import PRECONDITIONERS
from tests.data import ROOT, real_model
from tests.random_models import assert_proven, dense_model

INF = np.inf
both_ways = pytest.mark.parametrize("no_presolve", [False, True])


@both_ways
@pytest.mark.parametrize("sense", [1, -1])
def test_a_dual_is_the_change_of_the_objective_per_unit_of_right_hand_side(sense, no_presolve):
    model = Model([-3 * sense, -5 * sense], [[1, 0], [0, 2], [3, 2]], None, [4, 12, 18], maximize=sense < 0, offset=1)
    result = solve(model, no_presolve=no_presolve)
    assert result.objective == pytest.approx(1 - 36 * sense)
    assert result.x == pytest.approx([2, 6])
    assert result.y == pytest.approx(sense * np.array([0, -1.5, -1]), abs=1e-6)
    assert result.activity == pytest.approx([2, 12, 18])


def test_the_sense_can_be_overridden():
    assert solve(Model([1], None, col_upper=4), maximize=True).objective == 4
    assert solve(Model([1], None, col_upper=4, maximize=True), minimize=True).objective == 0


@both_ways
@pytest.mark.parametrize(
    ("model", "status"),
    [
        (Model([], offset=3), "optimal"),
        (Model([1, -1, 0], None, col_lower=[1, 0, -INF], col_upper=[2, 5, INF]), "optimal"),
        (Model([1, -1]), "unbounded"),
        (Model([], np.zeros((2, 0)), -1, 1), "optimal"),
        (Model([], np.zeros((2, 0)), [0, 1], 1), "infeasible"),
        (Model([0, 0], [[1, 1], [1, -1]], 1, [2, 1]), "optimal"),
        (Model([1, 1], [[1, 1], [1, -1]], 1, 1, None), "optimal"),
        (Model([1, 2], [[1, 1]], 1, 1, None), "unbounded"),
        (Model([1, 1], [[1, 1], [2, 2]], [1, 3], [1, 3], None), "infeasible"),
        (Model([1, 1], [[1, 1]], None, None), "optimal"),
        (Model([1, 1], [[0, 0]], 0, 0), "optimal"),
        # Both primal and dual infeasible.
        (Model([-1, -1], [[1, -1], [-1, 1]], 1), "infeasible"),
        # A large right-hand side is no proof of infeasibility, and does not hide a small contradiction either.
        (Model([1, 1], [[1, 2], [2, 1]], 1e13), "optimal"),
        (Model([1, 1, 1], [[1, 1, 0], [1, 1, 0], [0, 1, 1]], [2, -INF, 1e12], [INF, 1, INF]), "infeasible"),
        # Huge bounds that are active.
        (Model([-1, -2], [[1, -1], [-1, 3]], -1, None, 0, 1e12), "optimal"),
    ],
)
def test_edge_cases(model, status, no_presolve):
    result = solve(model, no_presolve=no_presolve)
    assert result.status == status
    assert_proven(model, result)


@both_ways
def test_a_model_whose_only_points_are_huge_is_not_called_infeasible(no_presolve):
    chain = np.eye(12) - 10 * np.eye(12, k=-1)
    result = solve(Model(np.eye(12)[-1], chain, np.eye(12)[0]), no_presolve=no_presolve)
    # Duals of 1e11 leave rounding of 1e-5 in the reduced costs, so the method alone cannot reach the tolerance.
    assert result.status in (("optimal", "stalled") if no_presolve else ("optimal",))
    assert result.objective == pytest.approx(1e11, rel=1e-4)


def test_simplex_steps_give_a_ray_when_the_auxiliary_problem_does_not(monkeypatch):
    monkeypatch.setattr(auxiliary, "_find_direction", lambda task, best: best)
    model = Model([-1, -1, 1], [[1, -1, 1], [-2, 1, 1]], None, [1, 2])
    result = solve(model, no_presolve=True)
    assert result.status == "unbounded" and np.isnan(result.objective)
    assert_proven(model, result)


def test_a_huge_bound_that_matters_costs_one_more_run_and_no_search_for_rays():
    model = Model([-1, -2, -1], [[1, 1, 2], [1, 3, 1], [1e10, 1e10, 1e10]], None, [4, 6, 2e10])
    result = solve(model, no_presolve=True)
    assert result.objective == pytest.approx(-4)
    assert {step.phase for step in result.history} == {"optimality"} and result.iterations < 30


@both_ways
@pytest.mark.parametrize("equations", [False, True])
@pytest.mark.parametrize(("shortage", "status"), [(1e-11, "optimal"), (1e-10, "optimal"), (1e-6, "infeasible")])
def test_rounded_data_may_contradict_each_other_within_the_tolerance(shortage, status, equations, no_presolve):
    rng, n = np.random.default_rng(0), 8
    supply = 100 * rng.random(n)
    demand = (1 + shortage) * rng.permutation(supply)
    a = np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))])
    slack = 0 if equations else INF
    model = Model(rng.random(n * n), a, np.r_[supply - slack, demand], np.r_[supply, demand + slack])
    result = solve(model, no_presolve=no_presolve)
    assert result.status == status
    assert_proven(model, result)


def test_edits_inside_a_models_arrays_are_checked():
    model = Model([1, 2], [[1, 1], [1, -1]], [1, -1], [4, 1])
    model.row_lower[:] = model.col_lower[:] = -1e30
    assert solve(model).status == "unbounded" and model.row_lower[0] == -1e30
    model.A.data[0] = 0
    assert_proven(Model(**vars(model)), solve(model))
    model.c[1] = np.nan
    with pytest.raises(ipmsolve.ModelError, match=r"c\[1\] is nan"):
        solve(model)


def test_a_start_that_is_far_too_small_is_widened():
    # With no right-hand side, the start knows nothing of the upper bounds that the solution lies on.
    rng = np.random.default_rng(0)
    model = Model(rng.normal(size=120), rng.normal(size=(40, 120)), 0, 0, 0, 10 ** rng.uniform(6, 8, 120))
    result = solve(model, no_scale=True, no_presolve=True)
    assert result.status == "optimal" and result.iterations < 35
    assert any("further from its bounds" in (step.note or "") for step in result.history)


def test_messages_name_what_is_at_fault():
    crossed = solve(Model([1, 1], None, col_lower=[0, 3], col_upper=2, col_names=["a", "b"]))
    assert (crossed.status, crossed.ray) == ("infeasible", None) and "column b" in crossed.message
    rows = [[1, 1, 0], [1, 2, 1], [0, 1, 1]]
    result = solve(Model([1, 1, 1], rows, [5, -INF, -INF], [INF, 4, 9], row_names=["need", "stock", "idle"]))
    assert "need" in result.message and "stock" in result.message and "idle" not in result.message


@pytest.mark.parametrize("method", ["mehrotra", "newton"])
@pytest.mark.parametrize("precond", PRECONDITIONERS)
def test_every_preconditioner_does_its_own_work(precond, method):
    model = dense_model()
    result = solve(model, precond=precond, method=method)
    assert_proven(model, result)
    allowed = {"auto": {"chol"}, "hybrid": {"ichol", "lu"}, "lowrank": {"chol", "lowrank"}}.get(precond, {precond})
    assert {step.precond for step in result.history} <= allowed
    assert result.inner_iterations == sum(sum(step.inner) for step in result.history)


@pytest.mark.parametrize(("options", "solves"), [({"correctors": 0}, {2}), ({"method": "newton"}, {1})])
def test_solves_in_an_iteration(options, solves):
    result = solve(dense_model(), precond="chol", **options)
    assert {len(step.inner) for step in result.history[1:]} == solves
    assert [step.iteration for step in result.history] == list(range(result.iterations + 1))
    assert result.factorizations == result.iterations + 1


@pytest.mark.parametrize("limit", [0, 3])
def test_the_iteration_limit_reports_the_best_point(limit):
    model = dense_model()
    result = solve(model, max_iter=limit)
    assert (result.status, result.iterations) == ("iteration_limit", limit)
    assert result.objective == pytest.approx(model.c @ result.x) and result.gap > 1e-8


def test_the_time_limit_holds_before_the_first_iteration():
    result = solve(dense_model(), time_limit=0)
    assert (result.status, result.history, result.x.size) == ("time_limit", [], 30)


@pytest.mark.parametrize("stop", [lambda: True, lambda: np.True_, lambda: signal.raise_signal(signal.SIGINT)])
def test_a_callback_or_ctrl_c_stops_the_run(stop):
    result = solve(dense_model(), callback=lambda step: stop() if step.iteration == 4 else 17)
    assert (result.status, result.iterations) == ("interrupted", 4)
    assert result.primal_residual < result.history[0].primal_residual
    assert result.interrupted == (result.message == "interrupted")


def test_a_failing_solver_ends_as_stalled_with_its_message():
    class Failing(CholeskySolver):
        def update(self, d, e, progress):
            if progress.iteration == 3:
                raise SolverFailure("no pivot")
            super().update(d, e, progress)

    result = solve_with(dense_model(), Options(precond="lu"), make_solver=Failing)
    assert (result.status, result.message) == ("stalled", "no pivot")


def test_an_unreachable_tolerance_is_not_claimed():
    result = solve(dense_model(), tol=1e-30, precond="chol")
    assert result.status == "stalled" and result.gap < 1e-9 and "try" in result.message


def test_runs_repeat_print_nothing_and_leave_the_model_alone(capfd):
    model = dense_model()
    before = copy.deepcopy(model)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        first, second = solve(model), solve(model)
    assert [step.mu for step in first.history] == [step.mu for step in second.history]
    assert np.array_equal(first.x, second.x)
    assert (model.A != before.A).nnz == 0
    for name in ("c", "row_lower", "row_upper", "col_lower", "col_upper"):
        assert np.array_equal(getattr(model, name), getattr(before, name))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "name",
    [f"netlib/{name}" for name in ("afiro", "czprob", "d2q06c", "fit2p", "greenbea", "israel", "perold", "pilot4")]
    + [f"infeasible/{name}" for name in ("bgetam", "klein2", "pilot4i", "qual")]
    + ["kennington/ken-07", "misc/kleemin8"],
)
def test_real_models(name):
    path, expected = real_model(name)
    model = ipmsolve.read_mps(path)
    result = solve(model)
    assert result.status == expected["status"]
    if result.status == "optimal":
        assert result.objective == pytest.approx(float(expected["objective"]), rel=1e-7)
    else:
        assert_proven(model, result)


@pytest.mark.parametrize("stop", [KeyboardInterrupt, MemoryError, ImportError("_lu.so: failed to map segment")])
def test_a_run_that_ends_before_its_first_iterate_has_no_figures(stop):
    def make_solver(system, context):
        raise stop

    result = solve_with(dense_model(), Options(), make_solver=make_solver)
    assert result.status == ("interrupted" if stop is KeyboardInterrupt else "stalled") and result.message
    assert np.isnan([result.objective, result.dual_objective, result.primal_residual, result.gap]).all()


@pytest.mark.parametrize("precond", PRECONDITIONERS)
def test_a_run_frees_its_solver_without_the_garbage_collector(precond):
    solvers = []

    def make_solver(system, context):
        solvers.append(weakref.ref(solver := create(precond, system, context)))
        return solver

    gc.disable()
    try:
        solve_with(
            ipmsolve.read(ROOT / "examples/planning.mps"),
            Options(precond=precond, method="mehrotra", crossover=True),
            None,
            make_solver,
        )
        assert [solver() for solver in solvers] == [None]
    finally:
        gc.enable()
