import signal

import numpy as np
import pytest

from ipmsolve import Basis, Model, ModelError, Options, Pivoting, read_mps, solve
from ipmsolve.driver import pivoting
from ipmsolve.driver.entry import solve_with
from ipmsolve.errors import TimeLimitReached
from ipmsolve.settings.preconditioners import PRECONDITIONERS
from ipmsolve.vertex import crossover
from ipmsolve.vertex.simplex import Outcome, Simplex
from tests.data import ROOT, real_model
from tests.exact import solve_exactly
from tests.random_models import assert_proven, dense_model
from tests.vertex.support import INF, assert_vertex, random_model

# With no method named, a tiny model would go to the simplex method.
CROSSOVER = {"method": "mehrotra", "crossover": True}


def assert_solved(model, result):
    status, objective = solve_exactly(model)
    assert result.status == status
    assert_proven(model, result)
    if status == "optimal":
        assert result.objective == pytest.approx(objective, abs=1e-12)
        assert_vertex(model, result)
    else:
        assert (result.vertex, result.basis) == (False, None)


@pytest.mark.parametrize("no_presolve", [False, True])
def test_crossover_ends_at_an_optimal_vertex(no_presolve):
    for seed in range(60):
        model = random_model(np.random.default_rng(seed))
        assert_solved(model, solve(model, **CROSSOVER, no_presolve=no_presolve))


@pytest.mark.parametrize(
    "options",
    [
        {"crossover": True},
        {"method": "simplex"},
        {"method": "simplex", "no_presolve": True},
        {"method": "simplex", "dualize": "on"},
    ],
)
def test_the_simplex_method_needs_no_iteration(options):
    for seed in range(60):
        model = random_model(np.random.default_rng(seed))
        assert_solved(model, result := solve(model, **options))
        assert not result.history and not result.warnings


@pytest.mark.parametrize("options", [{"callback": lambda _: None}, {"max_iter": 50}, {"precond": "chol"}])
def test_whoever_asks_for_iterations_gets_them_on_a_tiny_model_too(options):
    assert solve(dense_model(), crossover=True, **options).iterations > 0


def test_it_is_off_by_default():
    result = solve(dense_model())
    assert (result.vertex, result.pivots, result.basis, result.ranging, result.warnings) == (False, 0, None, None, ())


def test_whole_numbers_come_out_whole():
    result = solve(read_mps(ROOT / "examples/planning.mps"), crossover=True)
    assert result.objective == 17935 and 100 in result.x and np.array_equal(result.x, np.round(result.x, 2))


@pytest.mark.parametrize("precond", PRECONDITIONERS)
def test_it_follows_every_preconditioner(precond):
    assert_vertex(dense_model(), solve(dense_model(), precond=precond, crossover=True))


@pytest.mark.parametrize(("precond", "crashes"), [("chol", 1), ("lu", 0)])
def test_it_starts_from_the_basis_of_lu(precond, crashes, monkeypatch):
    calls, crash, model = [], crossover.complete_basis, dense_model()
    model.row_lower[3], model.row_upper[3], model.col_upper[5] = -INF, INF, 0  # the working form leaves these out
    monkeypatch.setattr(crossover, "complete_basis", lambda *given: calls.append(given) or crash(*given))
    result = solve(model, precond=precond, crossover=True, no_presolve=True)
    assert_vertex(model, result)
    assert len(calls) == crashes and result.pivots <= 2


@pytest.mark.parametrize("options", [CROSSOVER, {"method": "simplex"}])
def test_a_folded_model_gets_a_vertex_of_the_whole(options):
    k = 12
    a = np.vstack([np.kron(np.eye(k), np.ones(k)), np.kron(np.ones(k), np.eye(k))])
    model = Model(np.eye(k).ravel(), a, 1, 1)
    result = solve(model, **options)
    assert_vertex(model, result)
    assert set(result.x) == {0, 1} and result.presolved[1] < k


def test_a_push_goes_to_the_near_end_of_an_edge():
    result = solve(Model([0, 0], [[1, 1]], -1, 1, [-1e15, 0], [1e15, 1]), **CROSSOVER, no_presolve=True)
    assert result.vertex and abs(result.x).max() <= 2


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0)])
def test_empty_models(shape):
    model = Model(np.ones(shape[1]), np.zeros(shape), -1, 1)
    result = solve(model, ranging=True)
    assert result.basis == solve(model, start=result.basis).basis == Basis(["lower"] * shape[1], ["basic"] * shape[0])
    assert solve(model, method="simplex").basis == result.basis
    assert (result.ranging.cost_lower.size, result.ranging.bound_lower.size) == shape[::-1]


def test_rows_that_disagree_as_rounded_data_do_have_a_vertex():
    model = Model([1, 2, 3], [[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]], *[[1, *[0.33333333] * 3]] * 2)
    result = solve(model, crossover=True)
    assert result.vertex and result.objective == pytest.approx(2)


def out_of_time():
    raise TimeLimitReached


@pytest.mark.parametrize(
    ("stop", "cause"), [(out_of_time, "time limit"), (lambda: signal.raise_signal(signal.SIGINT), "interrupted")]
)
def test_a_stop_during_crossover_leaves_the_interior_optimum(stop, cause):
    model, options = dense_model(), Options(ranging=True, **CROSSOVER)
    result = solve_with(model, options, observer=lambda event: isinstance(event, Pivoting) and stop())
    assert (result.status, result.vertex, result.basis, result.ranging) == ("optimal", False, None, None)
    assert np.array_equal(result.x, solve(model).x) and cause in result.warnings[0]
    assert result.interrupted == (cause == "interrupted")
    result = solve_with(model, options, observer=lambda event: event == "ranging" and stop())
    assert result.vertex and result.ranging is None and cause in result.warnings[0]
    assert result.interrupted == (cause == "interrupted")


def test_so_does_a_failure(monkeypatch):
    monkeypatch.setattr(Simplex, "solve", lambda *_: Outcome.FAILED)
    monkeypatch.setattr("ipmsolve.driver.ladder.prove", lambda _, best: best)
    result = solve(dense_model(), **CROSSOVER)
    assert (result.status, result.vertex) == ("optimal", False) and "no vertex" in result.warnings[0]


def test_warm_starts_after_any_change():
    for seed in range(80):
        rng = np.random.default_rng(seed)
        model = random_model(rng)
        if start := solve(model, crossover=True).basis:
            assert solve(model, start=start).pivots == 0
            model.c += rng.integers(-1, 2, model.columns)
            shift = rng.integers(-1, 2, model.rows) * (rng.random(model.rows) < 0.3)
            model.row_lower, model.row_upper = model.row_lower + shift, model.row_upper + shift
            model.col_upper[rng.integers(model.columns)] = INF
            assert_solved(model, result := solve(model, start=start))
            assert not result.history


def test_any_words_are_repaired_into_a_basis():
    for seed in range(80):
        rng = np.random.default_rng(seed)
        model = random_model(rng)
        words = rng.choice(["basic", "lower", "upper", "free"], model.columns + model.rows, p=rng.dirichlet([1] * 4))
        assert_solved(model, solve(model, start=Basis(list(words[: model.columns]), list(words[model.columns :]))))


def test_a_singular_basis_is_repaired():
    model = Model([1, 3, 1], [[1, 2, 0], [2, 4, 1]], [1, 3], None)
    assert_vertex(model, solve(model, start=Basis(["basic", "basic", "lower"], ["lower", "lower"])))


@pytest.mark.parametrize(
    ("start", "words"),
    [(Basis(["basic"], []), "another model"), (Basis(["basic", "low"], ["upper"]), "'low'"), ("basic", "a Basis")],
)
def test_a_start_that_does_not_fit_is_refused(start, words):
    with pytest.raises(ModelError, match=words):
        solve(Model([1, 1], [[1, 1]], 1), start=start)


def test_steps_that_fall_behind_give_way_to_a_fresh_solve(monkeypatch):
    monkeypatch.setattr("ipmsolve.driver.patience.LEAST_TRIAL", 0)
    monkeypatch.setattr(pivoting, "LEAST_WORK", 0)
    monkeypatch.setattr(pivoting, "FACTORIZATIONS", 0)
    monkeypatch.setattr(pivoting, "WORK_PER_ENTRY", 50)
    model = dense_model()
    result = solve(model, start=Basis(["lower"] * 30, ["basic"] * 15))
    assert_vertex(model, result)
    assert "fell behind" in result.history[0].note


@pytest.mark.parametrize("precond", ["auto", "hybrid"])
@pytest.mark.parametrize("name", ["israel", "fffff800", "degen2", "pilot4", "qap8"])
def test_real_models(name, precond):
    path, expected = real_model(f"netlib/{name}")
    model = read_mps(path)
    result = solve(model, precond=precond, crossover=True)
    assert result.vertex and result.objective == pytest.approx(float(expected["objective"]), rel=1e-9)
    assert solve(model, start=result.basis).pivots == 0


@pytest.mark.parametrize(("links", "ill"), [(8, False), (120, True)])
def test_an_ill_conditioned_basis_comes_with_its_ranges_and_a_warning(links, ill):
    """Each x is at most three times the one before, and the first is 0. The duals grow like that along the chain."""
    rng = np.random.default_rng(0)
    chain = np.c_[np.eye(links) - 3 * np.eye(links, k=-1), np.zeros((links, links))]
    sums = np.c_[rng.uniform(5, 9, (links, links)), rng.uniform(0, 1, (links, links)) + links * np.eye(links)]
    totals = links * rng.uniform(1, 2, links)
    costs = -np.eye(2 * links)[links - 1]
    model = Model(costs, np.r_[chain, sums], np.r_[np.full(links, -np.inf), totals], np.r_[np.zeros(links), totals])
    result = solve(model, ranging=True)
    assert (result.status, result.objective, result.vertex) == ("optimal", 0, True) and result.ranging
    assert any("ill-conditioned" in warning for warning in result.warnings) == ill == (result.condition > 1e9)


def test_the_condition_is_that_of_the_basis():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        left, right = (np.linalg.qr(rng.normal(size=(20, 20)))[0] for _ in range(2))
        a = left * np.geomspace(1, 10.0 ** -rng.integers(1, 9), 20) @ right
        result = solve(Model(np.ones(20), a, a.sum(1), a.sum(1), None), crossover=True)
        assert 0.05 < result.condition / np.linalg.cond(a, 1) < 20  # it is that of the scaled basis
    assert solve(dense_model()).condition is None


def test_relaxed_integers_are_counted_and_warned_of():
    result = solve(Model([1, 1], [[1, 1]], 0.5, relaxed=2))
    assert result.relaxed == 2 and "2 integer columns" in result.warnings[0]
