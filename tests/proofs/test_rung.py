"""Rung 4 through `solve`: proofs on request, and by default the answers that doubles cannot find."""

import math
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

from ipmsolve import Model, Options, read, solve
from ipmsolve.driver.entry import solve_with
from ipmsolve.driver.rungs import rational
from ipmsolve.exact import effort
from ipmsolve.exact.checker import check_proof
from ipmsolve.result import Pivoting
from tests.driver.hard_models import KINDS
from tests.exact import solve_exactly
from tests.random_models import infeasible_model, optimal_model, unbounded_model


def proved(model, **options):
    """The result, once its proof and the rounding of its doubles have been checked."""
    result = solve(model, exact=True, **options)
    exact = {key: value for key, value in vars(result.exact).items() if value is not None}
    texts = {key: str(mpq(v)) if key == "objective" else [str(mpq(e)) for e in v] for key, v in exact.items()}
    reported = {key: getattr(result, key) for key in exact}
    assert all(finding.holds for finding in check_proof(model, result.status, texts, model.maximize, reported))
    return result


def typed(text, tmp_path, exact):
    (path := tmp_path / "model.lp").write_text(text)
    return read(path, exact=exact)


def hitting_time(states, chances):
    """A walk that steps up with one of these chances, and otherwise down. The least expected time from 0 to the top."""
    rows = []
    for state in range(states):
        for up in chances:
            row = [Fraction(0)] * (states + 1)
            row[state] += 1
            row[state + 1] -= up
            row[max(state - 1, 0)] -= 1 - up
            rows.append([float(entry) for entry in row[:states]])
    up, waits = max(chances), [0]
    for _ in range(states):
        waits.append((1 + (1 - up) * waits[-1]) / up)
    return Model(np.eye(states)[0], rows, row_upper=1, maximize=True), sum(waits)


def hilbert_system(order):
    """H x = 1, in whole numbers. The entries of the inverse of H add up to order²."""
    scale = math.lcm(*range(1, 2 * order))
    a = [[scale // (i + j + 1) for j in range(order)] for i in range(order)]
    return Model(np.ones(order), a, scale, scale, None)


def reset_chain(length):
    """x0 >= x1 / 2 + x0 / 2 and so on, up to a last row that asks for 3/4 with the weight 2⁻ˡᵉⁿᵍᵗʰ."""
    a = np.eye(length) - np.eye(length, k=1) / 2
    a[:, 0] -= 0.5
    return Model(np.eye(length)[0], a, np.eye(length)[-1] * 0.375, col_upper=1)


@pytest.mark.parametrize("seed", range(6))
def test_every_status_is_proved(seed):
    rng = np.random.default_rng(seed)
    model, objective = optimal_model(rng)
    result = proved(model, ranging=True)
    assert (result.exact.objective, result.vertex, result.gap) == (objective, True, 0) and result.ranging
    assert proved(infeasible_model(rng)).status == "infeasible"
    assert proved(unbounded_model(rng)).status == "unbounded"


@pytest.mark.parametrize("kind", KINDS)
def test_hard_numbers_agree_with_a_textbook_simplex_method(kind):
    model = KINDS[kind](np.random.default_rng(1))
    (status, objective), result = solve_exactly(model), proved(model)
    assert result.status == status
    assert status != "optimal" or result.objective == pytest.approx(objective, rel=1e-15)


@pytest.mark.parametrize(
    ("model", "status"),
    [
        (Model([], offset=0.5), "optimal"),
        (Model([1, -1], col_upper=3), "optimal"),
        (Model([-1]), "unbounded"),
        (Model([], np.zeros((1, 0)), 1, 2), "infeasible"),
        (Model([1], col_lower=2, col_upper=1), "infeasible"),
        (Model([0, 0], [[1, 1]], None, None, None), "optimal"),
        (Model([1, 0], [[1e-300, -1e300], [0, 1e-300]], [0, 1]), "optimal"),
    ],
)
def test_corner_cases_are_proved(model, status):
    assert proved(model).status == status


def test_refinement_spares_the_rational_steps():
    """An assignment problem whose costs differ in their last bits. One permutation has the least of them."""
    size, stages, rng = 8, [], np.random.default_rng(0)
    costs = 1 + 2.0**-52 * rng.integers(1, 9, (size, size)) * (1 - rng.permutation(np.eye(size)))
    a = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    start = solve(Model(rng.random(size**2), a, 1, 1), crossover=True).basis
    result = solve_with(Model(costs.ravel(), a, 1, 1), Options(exact=True), start=start, observer=stages.append)
    stages = {news.stage for news in stages if isinstance(news, Pivoting)}
    assert result.exact.objective == size
    assert "refinement" in stages and "exact simplex" not in stages


def test_an_objective_that_refinement_moves_gets_a_warning():
    result = solve(reset_chain(38), crossover=True)
    assert result.objective == pytest.approx(0.75) or any("--exact" in warning for warning in result.warnings)
    assert not solve(reset_chain(5), crossover=True).warnings
    assert proved(reset_chain(200)).exact.objective == Fraction(3, 4)


def test_decimals_are_taken_as_written(tmp_path):
    text = "min\n x\nst\n a: x - y - z = 0\n b: y = 0.1\n c: z = 0.2\n d: x <= 0.3\nend\n"
    assert proved(typed(text, tmp_path, True)).exact.objective == Fraction(3, 10)
    doubles = typed(text, tmp_path, False)
    assert solve(doubles).status == "optimal"
    result = proved(doubles)
    assert result.status == "infeasible" and result.message.endswith("2.8e-17")


def test_what_doubles_cannot_tell_apart(tmp_path):
    crossed = "min\n x\nst\n a: x >= 0\nbounds\n 1.00000000000000000001 <= x <= 1\nend\n"
    assert "column x" in proved(typed(crossed, tmp_path, True)).message
    tiny = proved(typed("max\n x\nst\n a: 1e-400 x <= 1\nend\n", tmp_path, True))
    assert (tiny.exact.objective, tiny.objective) == (10**400, math.inf)


@pytest.mark.parametrize(("states", "chances"), [(22, (3, 1)), (31, (4, 2)), (40, (2, 3))])
def test_a_distant_optimum_is_no_ray(states, chances):
    model, time = hitting_time(states, [Fraction(chance, 16) for chance in chances])
    assert solve(model).objective == pytest.approx(time, rel=1e-7)


def test_a_named_preconditioner_gives_no_false_ray_and_gets_no_help():
    model, _ = hitting_time(30, [Fraction(3, 16), Fraction(1, 16)])
    assert solve(model, precond="chol").status in ("stalled", "iteration_limit")


@pytest.mark.parametrize("order", [13, 16])
def test_hilbert_systems(order):
    result = solve(hilbert_system(order), crossover=True)
    assert (result.objective, result.vertex, result.exact) == (pytest.approx(order**2), True, None)
    assert sum("ill-conditioned" in warning and "--exact" in warning for warning in result.warnings) == 1


@pytest.mark.parametrize("row", [[1, -1 / 3, -1 / 3, -1 / 3], [1, -0.1, -0.2, -0.7], [1, *[-0.333333333333333] * 3]])
def test_rounding_does_not_make_an_unbounded_model_bounded(row):
    model = Model([1, 0, 0, 0], [row, [-1, 1, 0, 0], [-1, 0, 1, 0], [-1, 0, 0, 1]], None, [1, 0, 0, 0], maximize=True)
    assert solve(model).status == "unbounded"
    assert proved(model).objective > 1e14


@pytest.mark.parametrize("order", [13, 15, 18])
def test_a_rounded_hilbert_system_is_not_unbounded(order):
    a = 1 / (np.arange(order)[:, None] + np.arange(order) + 1)
    assert solve(Model(np.ones(order), a, a.sum(1), a.sum(1), None)).objective == pytest.approx(order, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_row_that_is_a_rounded_sum_of_others_still_contradicts_them(seed):
    a = np.random.default_rng(seed).random((3, 6))
    model = Model(np.zeros(6), np.vstack([a, a.sum(0)]), [1, 1, 1, 4], [1, 1, 1, 4], None)
    assert solve(model).status == "infeasible"


def test_ordinary_rays_need_no_rational_arithmetic():
    rng = np.random.default_rng(0)
    results = [solve(make(rng)) for make in (infeasible_model, unbounded_model) for _ in range(25)]
    assert not any("exact" in result.seconds for result in results)


def test_the_budget_ends_the_work_of_the_default(monkeypatch):
    monkeypatch.setattr(rational, "TESTING_WORK", 0)
    monkeypatch.setattr(rational, "FINISHING_WORK", 0)
    result = solve(hitting_time(45, [Fraction(2, 16), Fraction(3, 16)])[0])
    assert result.status == "stalled" or "--exact" in result.warnings[-1]


@pytest.mark.parametrize(("stop", "status"), [(KeyboardInterrupt, "interrupted"), (MemoryError, "stalled")])
def test_there_is_no_status_without_a_proof(monkeypatch, stop, status):
    def spend(*_):
        raise stop

    monkeypatch.setattr(effort.Effort, "spend", spend)
    result = solve(Model([1], [[2]], 1), exact=True)
    assert (result.status, result.exact, result.vertex) == (status, None, False)
    assert result.x == pytest.approx([0.5]) and "not proved" in result.warnings[0]
