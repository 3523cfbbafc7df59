"""Rational simplex steps alone, with no help from doubles."""

from fractions import Fraction

import numpy as np
import pytest

from ipmsolve import Model
from ipmsolve.exact import simplex
from ipmsolve.exact.checker import check_proof
from ipmsolve.exact.effort import BudgetSpent, Effort
from ipmsolve.exact.program import Program
from ipmsolve.exact.proof import exact_of
from ipmsolve.exact.vertex import BASIC, LOWER, UPPER, Vertex
from ipmsolve.runtime._deadline import Deadline
from tests.random_models import infeasible_model, optimal_model, unbounded_model


def proved(model, sides, budget=np.inf):
    effort = Effort(Deadline(), budget)
    outcome = simplex.solve_from(Vertex(Program.of(model.rationals(), model.maximize), sides, effort), effort)
    exact = exact_of(outcome, effort)
    texts = {
        key: list(map(str, value)) if isinstance(value, list) else str(value) for key, value in vars(exact).items()
    }
    assert all(finding.holds for finding in check_proof(model, outcome.status, texts, model.maximize))
    return outcome.status, exact.objective


def any_sides(rng, model):
    """The basis is singular as a rule."""
    sides = rng.choice([LOWER, UPPER], model.rows + model.columns).astype(np.int8)
    sides[rng.permutation(sides.size)[: model.rows]] = BASIC
    return sides


@pytest.mark.parametrize("seed", range(4))
def test_every_status_is_proved_from_any_basis(seed):
    rng = np.random.default_rng(seed)
    model, objective = optimal_model(rng)
    assert proved(model, any_sides(rng, model)) == ("optimal", objective)
    for status, model in ("infeasible", infeasible_model(rng)), ("unbounded", unbounded_model(rng)):
        assert proved(model, any_sides(rng, model)) == (status, None)


def test_blands_rule_ends_beales_cycle(monkeypatch):
    a = [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]]
    model = Model([0, 0, 0, -0.75, 20, -0.5, 6], np.hstack([np.eye(3), a]), [0, 0, 1], [0, 0, 1])
    sides = np.array([BASIC] * 3 + [LOWER] * 7, np.int8)
    assert proved(model, sides, 3e7) == ("optimal", Fraction(-5, 4))
    monkeypatch.setattr(simplex, "MOST_DEGENERATE", np.inf)
    with pytest.raises(BudgetSpent):
        proved(model, sides, 3e7)
