"""The splitting preconditioner against dense algebra. Numbers refer to Oliveira and Sorensen."""

import numpy as np
import pytest

from ipmsolve import solve
from ipmsolve.kkt.protocol import Context, Progress, Solution, System, Tolerance
from ipmsolve.kkt.splitting.lu import SplittingSolver
from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.lu._scaled_tableau import BasicMatrix, IndefiniteMatrix, NonbasicMatrix, Tableau
from ipmsolve.linalg.lu.selection import BasisChooser
from ipmsolve.options import Options
from ipmsolve.runtime._deadline import Deadline
from tests.kkt.conformance import check_conformance, diagonals, random_system, right_hand_side
from tests.random_models import assert_proven, disguised, infeasible_model, optimal_model, unbounded_model

FORMS = ["basic", "nonbasic", "indefinite"]
RULES = ["maxvol", "paper"]


class Split:
    """A standard-form problem with columns in the order [B N], and the three matrices as the kernels apply them."""

    def __init__(self, m, n):
        rng = np.random.default_rng(n)
        a = rng.normal(size=(m, n)) * (rng.random((m, n)) < np.linspace(0.1, 1, n)) + 2 * np.eye(m, n)
        weights = np.concatenate([10.0 ** rng.uniform(-2, 2, n), np.zeros(m)])
        chooser = BasisChooser(Csc.from_scipy(a), Deadline())
        chooser.choose(weights, "paper")
        tableau = Tableau(chooser.basis, np.sqrt(weights))
        order = np.concatenate([tableau.basic, tableau.nonbasic])
        self.m, self.n, self.a, self.d = m, n, a[:, order], 1 / weights[order]
        self.g = np.eye(n, m) * np.sqrt(self.d[:m]) @ np.linalg.inv(self.a[:, :m])
        self.w = np.column_stack([tableau.dot(v) for v in np.eye(m)])
        self.w_transposed = np.column_stack([tableau.tdot(v) for v in np.eye(n - m)])
        self.basic, self.nonbasic, self.k = (
            np.column_stack([matrix(v) for v in np.eye(matrix.size)])
            for matrix in (BasicMatrix(tableau), NonbasicMatrix(tableau), IndefiniteMatrix(tableau))
        )


@pytest.fixture(params=[17, 24, 40], ids=["n<2m", "n=2m", "n>2m"])
def split(request):
    return Split(12, request.param)


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, atol=1e-9 * max(np.abs(expected).max(), 1))


def test_4_3_the_preconditioned_system_is_block_diagonal(split):
    m, n, a, d = split.m, split.n, split.a, split.d
    inverse = np.block([[np.diag(d**-0.5), split.g], [np.eye(m, n), np.zeros((m, m))]])
    augmented = np.block([[-np.diag(d), a.T], [a, np.zeros((m, m))]])
    expected = np.block([[split.k, np.zeros((n, m))], [np.zeros((m, n)), -np.diag(d[:m])]])
    assert_close(inverse @ augmented @ inverse.T, expected)


def test_lemma_4_1_g_is_a_right_inverse_and_makes_k_of_the_form_4_4(split):
    u = split.a / np.sqrt(split.d)
    assert_close(u @ split.g, np.eye(split.m))
    assert_close(split.k, -np.eye(split.n) + u.T @ split.g.T + split.g @ u)


def test_theorem_4_2_no_eigenvalue_lies_between_minus_one_and_one(split):
    values = np.linalg.eigvalsh(split.k)
    assert np.abs(values).min() >= 1 - 1e-9
    assert np.count_nonzero(values > 0) == split.m


def test_theorem_4_4_an_eigenvalue_has_size_one_unless_w_is_square(split):
    """The paper's case n = 2m holds only for a singular W: the least |λ| is √(1 + σ²), for W's least σ."""
    least = np.linalg.svd(split.w, compute_uv=False)[-1] if split.n == 2 * split.m else 0.0
    assert np.abs(np.linalg.eigvalsh(split.k)).min() == pytest.approx(np.hypot(1, least), abs=1e-9)


def test_4_5_and_4_6_are_made_of_w(split):
    m, scaled = split.m, split.a / np.sqrt(split.d)
    w = np.linalg.solve(scaled[:, :m], scaled[:, m:]).T
    assert_close(split.w, w)
    assert_close(split.w_transposed, w.T)
    assert_close(split.basic, np.eye(m) + w.T @ w)
    assert_close(split.nonbasic, np.eye(split.n - m) + w @ w.T)


def test_theorem_4_6_both_definite_forms_have_the_same_eigenvalues_from_one_up(split):
    shorter, longer = sorted((np.linalg.eigvalsh(split.basic), np.linalg.eigvalsh(split.nonbasic)), key=len)
    assert min(shorter[0], longer[0]) >= 1 - 1e-9
    assert_close(longer, np.concatenate([np.ones(longer.size - shorter.size), shorter]))


def test_theorem_4_7_eigenvectors_of_k_split_into_those_of_the_definite_forms(split):
    values, vectors = np.linalg.eigh(split.k)
    u, v = np.split(vectors, [split.m])
    assert_close(split.basic @ u, u * values**2)
    assert_close(split.nonbasic @ v, v * values**2)


@pytest.mark.parametrize(("spread", "free", "dependent"), [(1, 0, 0), (10, 0, 0), (10, 3, 2)])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", ["lu", "hybrid"])
def test_conformance_of_every_form(name, rule, form, spread, free, dependent):
    check_conformance(name, spread, free, dependent, basis=rule, lu_form=form)


def solve_once(system, d, e, r1, r2, tolerance, **options):
    solver, out = SplittingSolver(system, Context(Options(**options))), Solution.empty(system.a)
    solver.update(d, e, Progress(9, 1.0, 1.0))
    return solver.solve(r1, r2, tolerance, out), out


def random_problem(seed, spread, **kinds):
    rng = np.random.default_rng(seed)
    system = random_system(rng, **kinds)
    d, e = diagonals(system, rng.uniform(-spread, spread, system.a.rows + system.a.columns))
    return system, d, e, *right_hand_side(rng, system, d, e)


@pytest.mark.parametrize("form", FORMS)
def test_an_unfinished_solve_says_so_and_keeps_equations_and_free_columns_exact(form):
    system, d, e, r1, r2 = problem = random_problem(0, 1, free=3)
    effort, out = solve_once(*problem, Tolerance(1e-9, 1e-9, 1e-9), max_inner=2, lu_form=form)
    assert (effort.steps, effort.converged) == (2, False)
    out.measure(system.a, d, e, r1, r2)
    assert np.abs(out.error1).max() > 1e-3
    assert np.abs(out.error1[system.free]).max() < 1e-12 and np.abs(out.error2[system.equality]).max() < 1e-12


@pytest.mark.parametrize("form", FORMS)
def test_a_relative_tolerance_gives_the_dense_solution(form):
    system, d, e, r1, r2 = problem = random_problem(1, 3, free=2)
    effort, out = solve_once(*problem, Tolerance(1.0, 1.0, 1.0, relative=1e-12), lu_form=form)
    a = system.a.to_scipy().toarray()
    expected = np.linalg.solve(np.block([[-np.diag(d), a.T], [a, np.diag(e)]]), np.concatenate([r1, r2]))
    assert effort.converged
    np.testing.assert_allclose(np.concatenate([out.dx, out.dy]), expected, atol=1e-7)


@pytest.mark.parametrize("rule", RULES)
def test_steps_fall_as_the_weights_part(rule):
    system, rng = random_system(np.random.default_rng(0)), np.random.default_rng(1)
    heavy, steps = np.arange(system.a.columns + system.a.rows) < system.a.rows, []
    for spread in (0.2, 2, 6):
        d, e = diagonals(system, np.where(heavy, spread, -spread))
        rhs = right_hand_side(rng, system, d, e)
        steps.append(solve_once(system, d, e, *rhs, Tolerance(0, 0, 0, relative=1e-8), basis=rule)[0].steps)
    assert steps[0] > steps[1] > steps[2] and steps[2] == 1


def test_a_repeated_system_starts_from_the_last_solution():
    system, d, e, r1, r2 = random_problem(2, 1)
    solver, out = SplittingSolver(system, Context()), Solution.empty(system.a)
    solver.update(d, e, Progress(1, 1.0, 1.0))
    first, second = (solver.solve(r1, r2, Tolerance(1e-6, 1e-9, 1e-9), out).steps for _ in range(2))
    assert first > 5 and second == 0


@pytest.mark.parametrize(("misfit", "multiplier"), [(1e-16, 0.0), (1e-6, 1e24)])
def test_a_settled_basic_variable_moves_its_multiplier_for_a_misfit_but_not_for_noise(misfit, multiplier):
    system = System(Csc.from_scipy(np.array([[1.0, 1, 0], [0, 0, 1]])), np.zeros(3, bool), np.ones(2, bool))
    problem = system, np.array([1, 1, 1e30]), np.zeros(2), np.zeros(3), np.array([1, misfit])
    effort, out = solve_once(*problem, Tolerance(1e-4, 1e-10, 1e-10))
    assert effort.converged
    np.testing.assert_allclose(out.dy, [0.5, multiplier], rtol=1e-3, atol=1e-9)


def test_a_settled_nonbasic_variable_does_not_follow_noise():
    system = System(Csc.from_scipy(np.array([[1.0, -1]])), np.zeros(2, bool), np.ones(1, bool))
    problem = system, np.full(2, 1e-30), np.zeros(1), np.array([1e-16, 1e-16]), np.ones(1)
    effort, out = solve_once(*problem, Tolerance(1e-4, 1e-10, 1e-10))
    assert effort.converged and np.abs(out.dx).sum() == pytest.approx(1)


def test_the_papers_rule_keeps_a_basis_that_works_and_drops_one_that_fails(monkeypatch):
    choices, choose = [], BasisChooser.choose
    monkeypatch.setattr(BasisChooser, "choose", lambda *arguments: choices.append(choose(*arguments)))
    system, rng = random_system(np.random.default_rng(0)), np.random.default_rng(1)
    solver, out = SplittingSolver(system, Context(Options(basis="paper", max_inner=10))), Solution.empty(system.a)
    exponents, counts = np.where(np.arange(system.a.columns + system.a.rows) < system.a.rows, 4, -4), []
    for iteration, sign in enumerate([1, 1, -1, -1]):
        d, e = diagonals(system, sign * exponents)
        solver.update(d, e, Progress(iteration, 1.0, 1.0))
        solver.solve(*right_hand_side(rng, system, d, e), Tolerance(1e-6, 1e-9, 1e-9), out)
        counts.append(len(choices))
    assert counts == [1, 1, 1, 2]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ["lu", "hybrid"])
def test_whole_runs_prove_the_right_status(name, seed):
    rng = np.random.default_rng(seed)
    models = {"optimal": optimal_model(rng)[0], "infeasible": infeasible_model(rng), "unbounded": unbounded_model(rng)}
    for status, plain in models.items():
        model = disguised(rng, plain, digits=3)
        result = solve(model, precond=name, no_presolve=True, basis=RULES[seed % 2], lu_form=FORMS[seed % 3])
        assert (result.status, result.factorizations) == (status, 0)
        assert_proven(model, result)


@pytest.mark.parametrize("form", FORMS)
def test_a_start_from_zero_reaches_the_same_accuracy(form):
    check_conformance("lu", spread=4, free=2, dependent=1, lu_form=form, lu_start="zero")


def test_from_zero_a_second_solve_gains_nothing_from_the_first():
    def steps(start):
        rng = np.random.default_rng(0)
        system = random_system(rng)
        solver = SplittingSolver(system, Context(Options(lu_start=start)))
        d, e = diagonals(system, rng.uniform(-1, 1, system.a.rows + system.a.columns))
        solver.update(d, e, Progress(1, 1.0, 1.0))
        given = *right_hand_side(rng, system, d, e), Tolerance(1e-6, 1e-6, 1e-6), Solution.empty(system.a)
        return [solver.solve(*given).steps for _ in range(2)]

    first, second = steps("zero")
    assert first == second > steps("guess")[1] == 0


def test_always_chooses_b_anew_where_adaptive_keeps_it(monkeypatch):
    monkeypatch.setattr(SplittingSolver, "_still_works", lambda solver: bool(solver._costs))
    model, _ = optimal_model(np.random.default_rng(2))

    def choices(refresh):
        steps = solve(model, precond="lu", basis="paper", basis_refresh=refresh, no_presolve=True).history
        return sum(step.work["refactorizations"] > 0 for step in steps[1:])

    assert choices("always") > choices("adaptive") == 0


def test_a_right_hand_side_may_be_strided_but_not_short():
    system, d, e, r1, r2 = random_problem(0, 1)
    tolerance = Tolerance(1e-6, 1e-6, 1e-6)
    plain, strided = (solve_once(system, d, e, side, r2, tolerance)[1] for side in (r1, np.repeat(r1, 2)[::2]))
    assert np.array_equal(plain.dx, strided.dx)
    with pytest.raises(ValueError, match="entries in r1"):
        solve_once(system, d, e, r1[1:], r2, tolerance)
