"""Each preconditioner against its definition in dense algebra, and then at work."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import block_diag

from ipmsolve import Options, read_mps, solve
from ipmsolve.kkt.protocol import Context, Effort, Progress, Solution, System, Tolerance, create
from ipmsolve.kkt.surveyed._augmented import Augmented, SsorInverse
from ipmsolve.kkt.surveyed.ssor import best_pairs, pivot_order
from ipmsolve.linalg._sparse import Csc
from ipmsolve.runtime._deadline import Deadline
from tests.cli.models import FLOW, FLOW_OPTIMUM
from tests.kkt.conformance import COLUMNS, ROWS, diagonals, random_system, right_hand_side
from tests.random_models import assert_proven, infeasible_model, optimal_model, unbounded_model

NAMES = ["block", "ssor", "bh-p1", "bh-p2", "bh-p3"]
inv = np.linalg.inv
seeds = pytest.mark.parametrize("seed", range(3))


def dense(operator):
    return np.array([operator(unit) for unit in np.eye(operator.size)]).T


def augmented(a, d, e):
    return np.block([[-np.diag(d), a.T], [a, np.diag(e)]])


def prepared(name, seed, free=0, **options):
    rng = np.random.default_rng(seed)
    system = random_system(rng, free)
    d, e = diagonals(system, rng.uniform(-1.5, 1.5, ROWS + COLUMNS))
    solver = create(name, system, Context(Options(**options)))
    solver.update(d, e, Progress(1, 1.0, 1.0))
    return solver, system.a.to_scipy().toarray(), d, e


@seeds
def test_block_is_3_3_with_the_incomplete_factor(seed):
    solver, a, d, e = prepared("block", seed)
    k, w, inverse = augmented(a, d, e), np.diag(1 / d), dense(solver.precondition(d, e))
    assert np.allclose(dense(Augmented(solver.system.a, d, e)), k)
    s, s_inverse = a @ w @ a.T + np.diag(e), inverse[COLUMNS:, COLUMNS:]
    wanted = np.block([[-w + w @ a.T @ s_inverse @ a @ w, w @ a.T @ s_inverse], [s_inverse @ a @ w, s_inverse]])
    assert np.allclose(inverse, wanted)
    # A factor without fill agrees with S wherever S has an entry off the diagonal, and not elsewhere.
    entries = (s != 0) & ~np.eye(ROWS, dtype=bool)
    assert np.allclose(inv(s_inverse)[entries], s[entries]) and not np.allclose(inv(s_inverse), s)
    spectrum = np.append(np.ones(COLUMNS), np.linalg.eigvals(s_inverse @ s).real)
    assert np.allclose(np.sort(np.linalg.eigvals(inverse @ k).real), np.sort(spectrum), atol=1e-5)


@pytest.mark.parametrize("free", [0, 3])
def test_block_with_a_complete_factor_takes_a_step_and_one_for_each_free_column(free):
    solver, _, d, e = prepared("block", 0, free, ichol_fill=ROWS)
    sides = right_hand_side(np.random.default_rng(1), solver.system, d, e)
    effort = solver.solve(*sides, Tolerance(0, 1e-7, 1e-7), Solution.empty(solver.system.a))
    assert effort == Effort(1 + free, True)


@seeds
def test_ssor_is_the_product_of_its_block_triangles(seed):
    solver, a, d, e = prepared("ssor", seed)
    partner = best_pairs(solver.system.a.transpose(), d, Deadline())[0]
    partner[:3] = -1  # three inequalities stand alone
    order = np.random.default_rng(seed).permutation(ROWS).astype(np.int32)
    block_of = np.concatenate([np.arange(COLUMNS), COLUMNS + np.argsort(order)])
    block_of[partner[3:]] = block_of[COLUMNS + 3 :]
    k = augmented(a, d, e)
    delta, lower = k * (block_of[:, None] == block_of), k * (block_of[:, None] >= block_of)
    assert np.allclose(dense(SsorInverse(solver.system.a, d, e, partner, order)), inv(lower @ inv(delta) @ lower.T))


def test_ssor_acts_as_the_basis_does_when_that_can_be_made_triangular():
    rng = np.random.default_rng(0)
    b = (np.tril(rng.normal(size=(8, 8)) * (rng.random((8, 8)) < 0.5), -1) + 2 * np.eye(8))[rng.permutation(8)]
    n = rng.normal(size=(8, 5))
    a, d, e = np.hstack([n, b]), np.append(np.full(5, 1e2), rng.uniform(0.01, 0.1, 8)), np.zeros(8)
    system = System(Csc.from_scipy(sp.csc_array(a)), d == 0, e == 0)
    m = inv(dense(create("ssor", system, Context()).precondition(d, e)))
    assert np.allclose(m, augmented(a, d, e) - block_diag(np.zeros((13, 13)), n @ n.T / 1e2))


def test_one_column_is_enough_to_break_cycles_that_share_it():
    arrow = np.eye(9) + np.eye(9, k=1)
    arrow[:, 0] = 1
    order = pivot_order(Csc.from_scipy(sp.csc_array(arrow)), np.arange(9, dtype=np.int32))
    assert sorted(order) == list(range(9)) and np.triu(arrow[np.ix_(order, order)], 1).any(axis=0).sum() == 1


def published(name, h_b, h_n, b, n):
    """C, and what it should make of K, in the order (B, N, rows)."""
    t, m, k = inv(b) @ n, h_b.size, h_n.size
    root_b, root_n, hb, eye, zero = np.diag(h_b**0.5), np.diag(h_n**0.5), np.diag(h_b), np.eye(m), np.zeros((m, m))
    w, gap = root_b @ t @ inv(root_n), np.zeros((m, k))
    if name == "bh-p3":
        c = np.block([[eye, gap, -hb @ inv(b) / 2], [zero, gap, inv(b)], [-t.T, np.eye(k), t.T @ hb @ inv(b)]])
        return c, block_diag(np.block([[zero, eye], [eye, zero]]), np.diag(h_n) + t.T @ hb @ t)
    c = block_diag(inv(root_b), inv(root_n), root_b @ inv(b))
    if name == "bh-p1":
        return c, np.block([[eye, gap, eye], [gap.T, np.eye(k), w.T], [eye, w, zero]])
    c[m + k :, : m + k] = np.hstack([-inv(root_b), -w @ inv(root_n)])
    return c, block_diag(eye, np.eye(k), -(eye + w @ w.T))


@seeds
@pytest.mark.parametrize("form", ["scaled", "paper"])
@pytest.mark.parametrize("name", NAMES[2:])
def test_battermann_and_heinkenschloss_reach_their_forms(name, form, seed):
    solver, *_ = prepared(name, seed, bh_form=form)
    kkt, basic = solver.kkt, solver.partition.basic
    nonbasic = np.delete(np.arange(kkt.variables), basic)
    scale = np.append(kkt.h**-0.5 if form == "scaled" else np.ones(kkt.variables), np.ones(ROWS))
    g, h = kkt.g.to_scipy().toarray() * scale[:-ROWS], kkt.h * scale[:-ROWS] ** 2
    ordered, wanted = published(name, h[basic], h[nonbasic], g[:, basic], g[:, nonbasic])
    c = ordered[:, np.argsort(np.r_[basic, nonbasic, kkt.variables + np.arange(ROWS)])] * scale
    assert np.allclose(c @ dense(kkt.matrix) @ c.T, wanted)
    assert np.allclose(dense(solver.factor()), c.T @ c)


@pytest.mark.parametrize(
    ("name", "products", "solves"), [("block", 2, 0), ("ssor", 2, 0), ("bh-p1", 0, 2), ("bh-p2", 2, 2), ("bh-p3", 2, 4)]
)
def test_the_counts_are_those_of_the_steps(name, products, solves):
    solver, _, d, e = prepared(name, 0, correction="off")
    assert solver.counts.pop("nonzeros") > 0
    solver.counts.clear()
    sides = right_hand_side(np.random.default_rng(1), solver.system, d, e)
    steps = solver.solve(*sides, Tolerance(0, 0, 0, 1e-4), Solution.empty(solver.system.a)).steps
    applications = solver.counts["applications"]
    assert applications == steps + (solves > 0) and solver.counts.get("basis_solves", 0) == solves * applications
    # K takes two products: at each step, for the true residual, and for the errors that are reported.
    assert solver.counts["products"] == 2 * (steps + 2) + products * applications


@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_it_does_the_work_itself(name, paper):
    result = solve(read_mps(FLOW), precond=name, paper=paper, bh_form="scaled", no_presolve=True)
    assert result.objective == pytest.approx(FLOW_OPTIMUM) and result.status == "optimal"
    assert result.factorizations == 0 < result.inner_iterations and {step.precond for step in result.history} == {name}


@pytest.mark.parametrize("name", NAMES[:2])
def test_it_gives_up_when_its_solves_keep_failing(name):
    result = solve(read_mps(FLOW), precond=name, max_inner=1)
    assert result.status == "stalled" and result.iterations < 100 and not all(result.history[-1].converged)


@pytest.mark.parametrize("name", NAMES)
def test_small_models_with_free_columns_and_dependent_rows(name):
    proven = 0
    for seed in range(24):
        rng = np.random.default_rng(seed)
        model = optimal_model(rng)[0] if seed % 3 == 0 else (infeasible_model, unbounded_model)[seed % 2](rng)
        result = solve(model, precond=name, no_presolve=True)
        if result.status != "stalled":
            assert_proven(model, result)
            proven += 1
    assert proven >= 23
