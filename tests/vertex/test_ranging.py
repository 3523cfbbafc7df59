import copy

import numpy as np
import pytest

from ipmsolve import Model, solve
from tests.vertex.support import INF, basic_solution, is_optimal, random_model


def reach(room, rates):
    """The least and greatest s with room + s·rates >= 0."""
    room, rates = np.maximum(room, 0), np.where(abs(rates) > 1e-10, rates, 0)
    return (-room[rates > 0] / rates[rates > 0]).max(initial=-INF), (-room[rates < 0] / rates[rates < 0]).min(
        initial=INF
    )


def solved(count, degenerate):
    models = (random_model(np.random.default_rng(seed), degenerate) for seed in range(count))
    pairs = [(model, result) for model in models if (result := solve(model, ranging=True)).status == "optimal"]
    assert len(pairs) > count / 3
    return pairs


@pytest.mark.parametrize("degenerate", [False, True])
def test_ranges_agree_with_the_dense_tableau(degenerate):
    for model, result in solved(60, degenerate):
        values, reduced, tableau = basic_solution(model, result.basis)
        words, n, ranges = np.array(result.basis.columns + result.basis.rows), model.columns, result.ranging
        lower, upper = np.r_[model.col_lower, model.row_lower], np.r_[model.col_upper, model.row_upper]
        basic, sense = words == "basic", -1 if model.maximize else 1
        rising, falling = (np.isin(words, (word, "free")) & (lower < upper) for word in ("lower", "upper"))
        for j in range(n):
            rates = np.eye(words.size)[j] - np.eye(words.size)[j, basic] @ tableau
            moves = reach(*(sense * np.r_[vector[rising], -vector[falling]] for vector in (reduced, rates)))
            assert (ranges.cost_lower[j], ranges.cost_upper[j]) == pytest.approx(model.c[j] + np.array(moves), abs=1e-8)
        for k in n + np.flatnonzero(np.isin(words[n:], ("lower", "upper"))):
            room = np.r_[(values - lower)[basic], (upper - values)[basic], (upper - lower)[k] or INF]
            moves = reach(room, np.r_[-tableau[:, k], tableau[:, k], 1 if words[k] == "upper" else -1])
            found = ranges.bound_lower[k - n], ranges.bound_upper[k - n]
            assert found == pytest.approx(values[k] + np.array(moves), abs=1e-8)


def test_the_basis_is_optimal_up_to_the_end_of_a_range_and_no_further():
    for model, result in solved(20, degenerate=False):
        for j in range(model.columns):
            for end, outward in (result.ranging.cost_lower[j], -1e-4), (result.ranging.cost_upper[j], 1e-4):
                changed = copy.deepcopy(model)
                changed.c[j] = np.clip(end, -1e5, 1e5)
                assert is_optimal(changed, result.basis)
                changed.c[j] += outward
                assert is_optimal(changed, result.basis) == np.isinf(end)


def test_a_textbook_model_and_its_idle_rows():
    a = [[1, 0], [0, 2], [3, 2], [1, 1], [1, -1]]
    model = Model([3, 5], a, [-INF, -INF, -INF, 1, -INF], [4, 12, 18, INF, INF], maximize=True)
    ranges = solve(model, ranging=True).ranging
    assert (ranges.cost_lower.tolist(), ranges.cost_upper.tolist()) == ([0, 2], [7.5, INF])
    assert ranges.bound_lower == pytest.approx([2, 6, 12, -INF, -INF])
    assert ranges.bound_upper == pytest.approx([INF, 18, 24, 8, INF])
