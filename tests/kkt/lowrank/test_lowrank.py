import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

import ipmsolve
from ipmsolve.errors import OptionError
from ipmsolve.kkt.direct.formulation import formulation_keeping
from ipmsolve.kkt.lowrank.correction import CorrectedFactor, condition_bound, extreme_ratios, largest_differences
from ipmsolve.kkt.lowrank.schedule import AlternateSchedule, DynamicSchedule
from ipmsolve.kkt.protocol import Context, Progress, Solution, Tolerance, create
from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.cholesky.ldl import Ldl
from ipmsolve.options import Options
from ipmsolve.runtime._deadline import Deadline
from ipmsolve.runtime._team import Team
from tests.data import real_model
from tests.kkt.conformance import check_conformance, diagonals, random_system, right_hand_side
from tests.random_models import optimal_model

WAYS = ["by_woodbury", "by_update"]
TIGHT = Tolerance(centrality=1e-7, primal=1e-8, dual=1e-8)


class Sample:
    """A factor of A H Aᵀ and new weights G. `full` is A followed by the unit columns that E weighs."""

    def __init__(self, seed, kept=(), rows=20):
        rng, kept = np.random.default_rng(seed), np.array(kept, np.int32)
        a = random_system(rng, rows=rows, columns=2 * rows).a
        self.full = np.hstack([a.to_scipy().toarray(), np.eye(rows)])
        self.h = h = 10.0 ** rng.uniform(-1, 1, 3 * rows)
        self.g = h * 10.0 ** rng.uniform(-2, 2, h.size)
        ldl = Ldl(a, kept, formulation_keeping(a, kept, Deadline()).symbolic, Team(), Deadline())
        ldl.weights[:], ldl.diagonal[:] = h[: a.columns], np.concatenate([h[a.columns :], -1 / h[kept]])
        ldl.weights[kept] = 1.0
        ldl.factorize()
        self.corrected = CorrectedFactor(a, kept, ldl.factor, Deadline())
        self.corrected.h[:] = h

    def normal(self, weights):
        return self.full * weights @ self.full.T

    def k(self, chosen):
        return np.where(np.isin(np.arange(self.h.size), chosen), self.g, self.h)

    def inverse(self, way, chosen):
        operator = getattr(self.corrected, way)(self.g, chosen)
        return np.column_stack([operator(column) for column in np.eye(operator.size)])

    def spectrum(self, way, chosen):
        return np.sort(np.linalg.eigvals(self.inverse(way, chosen) @ self.normal(self.g)).real)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kept", [(), (1, 7, 30)])
@pytest.mark.parametrize(("rows", "q"), [(20, 0), (20, 1), (20, 9), (20, 60), (150, 12)])
def test_both_ways_equal_a_dense_solve(way, kept, rows, q):
    sample = Sample(q, kept, rows)
    chosen = np.union1d(extreme_ratios(sample.g, sample.h, q, q // 2), np.array(kept[:q], int))
    assert np.allclose(sample.inverse(way, chosen), np.linalg.inv(sample.normal(sample.k(chosen))), atol=1e-8)


def test_updates_accumulate_and_woodbury_leaves_the_factor_alone():
    sample = Sample(0, kept=[3])
    sample.inverse("by_woodbury", np.array([0, 41]))
    sample.inverse("by_update", np.array([3, 5, 50]))
    expected = np.linalg.inv(sample.normal(sample.k([3, 5, 50, 8, 44])))
    assert np.allclose(sample.inverse("by_update", np.array([8, 44])), expected)
    assert np.array_equal(sample.corrected.h, sample.k([3, 5, 50, 8, 44]))


def test_an_update_that_loses_definiteness_is_refused():
    sample = Sample(0)
    assert sample.corrected.by_update(np.full(60, -1e3), np.array([2])) is None


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(8))
def test_theorem_3_1_for_any_set(way, seed):
    sample = Sample(seed)
    chosen = np.random.default_rng(seed).choice(60, 7 * seed + 1, replace=False)
    others, spectrum = np.delete(sample.g / sample.h, chosen), sample.spectrum(way, chosen)
    assert min(1, others.min()) - 1e-8 <= spectrum[0]
    assert spectrum[-1] <= max(1, others.max()) + 1e-8


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("q1", "q2"), [(3, 3), (8, 0), (0, 5), (10, 9)])
def test_theorem_3_3_and_the_bound_23(way, q1, q2):
    sample = Sample(q1)
    chosen, gamma = extreme_ratios(sample.g, sample.h, q1 + q2, q1), np.sort(sample.g / sample.h)
    before = scipy.linalg.eigvalsh(sample.normal(sample.g), sample.normal(sample.h))
    after = sample.spectrum(way, chosen)
    assert after[0] <= before[q2] + 1e-8
    assert after[-1] >= before[-1 - q1] - 1e-8
    assert condition_bound(sample.g, sample.k(chosen)) == pytest.approx(gamma[-1 - q1] / gamma[q2])
    assert after[-1] / after[0] <= gamma[-1 - q1] / gamma[q2]


@pytest.mark.parametrize(
    ("ratios", "q", "q1", "expected"),
    [
        ([5, 0.1, 1, 9, 0.5, 2], 3, 2, {0, 1, 3}),
        ([5, 3, 4, 2], 2, 1, {0, 2}),
        ([0.5, 0.3, 0.4, 0.2], 2, 2, {1, 3}),
        ([1, 1, 2], 9, 4, {2}),
        ([2, 2, 2], 2, 1, {0, 1}),
    ],
)
def test_choice_by_ratio(ratios, q, q1, expected):
    h = 10.0 ** np.arange(len(ratios))
    assert sorted(extreme_ratios(h * ratios, h, q, q1)) == sorted(expected)


def test_choice_by_difference():
    g, h = np.array([1e-3, 90, 7, 30]), np.array([1e-9, 100, 7, 10])
    assert list(largest_differences(g, h, 2)) == [3, 1]
    assert list(largest_differences(g, h, 9)) == [3, 1, 0]


@pytest.mark.parametrize("options", [{"lowrank_q": 1001}, {"lowrank_q": -1}, {"lowrank_q": 4, "lowrank_q1": 5}])
def test_senseless_ranks_are_refused(options):
    with pytest.raises(OptionError, match="lowrank_q"):
        Options(**options)


def drifting_run(drift, iterations=3, changed=None, error=1e-3, tolerance=TIGHT, **options):
    """(name, steps) of each iteration, while the first `changed` weights move by up to 10**±drift."""
    rng = np.random.default_rng(0)
    system = random_system(rng)
    solver, out = create("lowrank", system, Context(Options(**options))), Solution.empty(system.a)
    exponents, shown = np.zeros(system.a.columns + system.a.rows), []
    for iteration in range(iterations):
        d, e = diagonals(system, exponents)
        solver.update(d, e, Progress(iteration, 1.0, error))
        effort = solver.solve(*right_hand_side(rng, system, d, e), tolerance, out)
        assert effort.converged
        shown.append((solver.name, effort.steps))
        exponents[:changed] += rng.uniform(-drift, drift, exponents[:changed].size)
    assert solver.factorizations == [name for name, _ in shown].count("chol")
    return shown


def test_the_odd_even_schedule():
    assert [name for name, _ in drifting_run(0.2, 6)] == ["chol", "chol", "lowrank", "chol", "lowrank", "chol"]


@pytest.mark.parametrize("select", ["ratio", "difference"])
@pytest.mark.parametrize("apply", ["woodbury", "update"])
def test_a_change_of_rank_q_takes_one_step(apply, select):
    assert drifting_run(2, changed=6, lowrank_q=6, lowrank_apply=apply, lowrank_select=select)[2] == ("lowrank", 1)


@pytest.mark.parametrize(
    ("settings", "steps"),
    [
        ({"error": 1.0}, 5),
        ({"error": 1.0, "lowrank_q": 6}, 7),
        ({"error": 1.0, "lowrank_early_steps": 2}, 2),
        ({"lowrank_late_steps": 3}, 3),
        ({"max_inner": 4}, 4),
    ],
)
def test_an_unusable_direction_is_refactored_and_shown_as_chol(settings, steps):
    assert drifting_run(2, **settings)[2] == ("chol", steps)


def test_a_fixed_tolerance_sets_the_steps():
    loose, tight = (drifting_run(0.5, tolerance=Tolerance(1e-3, 1e-3, 1e-3, share))[2] for share in (1e-1, 1e-10))
    assert loose[0] == tight[0] == "lowrank"
    assert 0 < 2 * loose[1] < tight[1]


def test_few_steps_keep_primal_feasibility():
    exact, loose = (drifting_run(0.5, tolerance=Tolerance(share, 1e-10, 1e-10))[2] for share in (1e-10, 0.1))
    assert loose[0] == "lowrank"
    assert 2 * loose[1] < exact[1]


def dynamic_schedule(rows, per_column):
    rng, columns = np.random.default_rng(0), 2 * rows
    places = rng.integers(rows, size=columns * per_column), np.repeat(np.arange(columns), per_column)
    a = Csc.from_scipy(sp.csc_array((np.ones(columns * per_column), places), shape=(rows, columns)))
    schedule = DynamicSchedule(Options(method="newton"), a, formulation_keeping(a, np.empty(0, np.int32), Deadline()))
    schedule.factored(1)
    return schedule


def test_the_dynamic_schedule_weighs_the_bound_against_the_cost():
    assert not dynamic_schedule(200, 1).may_reuse
    schedule = dynamic_schedule(2000, 6)
    assert schedule.may_reuse
    assert schedule.step_limit(1e12, 1.0) == 0
    for _ in range(3):
        assert schedule.step_limit(2.0, 1.0) > AlternateSchedule(Options()).step_limit(2.0, 1.0)
        schedule.solved(2, converged=True)
        assert schedule.may_reuse
    schedule.solved(9, converged=False)
    assert not schedule.may_reuse


@pytest.mark.parametrize(
    "options",
    [{"lowrank_apply": "update"}, {"lowrank_select": "difference"}, {"lowrank_q": 0}, {"lowrank_q": 1000}],
)
@pytest.mark.parametrize(("free", "dependent"), [(0, 0), (3, 2)])
def test_conformance_of_the_options(options, free, dependent):
    check_conformance("lowrank", 10, free, dependent, **options)


def model_with_an_interior(rng):
    """Points far inside the bounds satisfy the primal and the dual equations. `chol` gives the objective."""
    a = rng.normal(size=(12, 30)) * (rng.random((12, 30)) < 0.3) + np.eye(12, 30)
    activity, is_equation = a @ rng.uniform(1, 2, 30), rng.random(12) < 0.5
    c = a.T @ rng.uniform(1, 2, 12) + rng.uniform(1, 2, 30)
    model = ipmsolve.Model(c, a, activity - ~is_equation, np.where(is_equation, activity, np.inf))
    return model, ipmsolve.solve(model, precond="chol").objective


# Without an interior, Newton's iterates grow without bound, and rounding decides whether they reach the tolerance.
@pytest.mark.parametrize(("method", "generate"), [("mehrotra", optimal_model), ("newton", model_with_an_interior)])
@pytest.mark.parametrize("apply", ["woodbury", "update"])
@pytest.mark.parametrize("factor", ["native", "cholmod"])
def test_random_models(method, generate, apply, factor):
    if factor == "cholmod":
        pytest.importorskip("sksparse.cholmod")
    corrected = 0
    for seed in range(8):
        model, objective = generate(np.random.default_rng(seed))
        options = {"method": method, "factor": factor, "lowrank_apply": apply, "lowrank_q": 6}
        result = ipmsolve.solve(model, precond="lowrank", no_presolve=True, **options)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(objective, rel=1e-7, abs=1e-7)
        corrected += sum(line.precond == "lowrank" for line in result.history)
    assert corrected >= 8


# The last two have dense columns and free columns.
@pytest.mark.parametrize("name", ["czprob", "fit1p", "capri"])
def test_factorisations_are_saved_and_iterations_kept(name):
    model = ipmsolve.read_mps(real_model(f"netlib/{name}")[0])
    exact, mixed = (ipmsolve.solve(model, precond=p, method="newton", tol=1e-5) for p in ("chol", "lowrank"))
    assert mixed.status == "optimal"
    assert mixed.iterations <= 1.2 * exact.iterations
    assert mixed.factorizations <= 0.7 * exact.factorizations
