import warnings

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from scipy.optimize import OptimizeWarning

from ipmsolve import ModelError, OptionError
from ipmsolve.adapters.scipy import linprog
from tests.adapters.support import assert_close, sample

with warnings.catch_warnings(action="ignore", category=pytest.PytestUnknownMarkWarning):
    suite = pytest.importorskip("scipy.optimize.tests.test_linprog", reason="needs the tests of SciPy")


class TestSciPysSuite(suite.LinprogCommonTests):
    # The suite's label for an interior-point method with presolve and crossover.
    method = "highs-ipm"
    options = {}  # noqa: RUF012

    test_marginals = suite.LinprogHiGHSTests.test_marginals
    test_dual_feasibility = suite.LinprogHiGHSTests.test_dual_feasibility
    test_complementary_slackness = suite.LinprogHiGHSTests.test_complementary_slackness

    @pytest.fixture(autouse=True)
    def _ours(self, monkeypatch):
        monkeypatch.setattr(suite, "linprog", linprog)

    def test_zero_column_2(self):
        """The suite gives this one up for the label above, before it solves anything."""
        self.method = "highs"
        super().test_zero_column_2()


def arguments():
    model = sample()
    a, is_equation = model.A.toarray(), model.row_lower == model.row_upper
    sign = np.where(model.row_upper < np.inf, 1, -1)
    b = sign * np.where(sign > 0, model.row_upper, model.row_lower)
    a = sign[:, None] * a
    return model.c, a[~is_equation], b[~is_equation], a[is_equation], b[is_equation], (0, 2)


@pytest.mark.parametrize("form", [np.asarray, sp.csr_matrix, sp.coo_array])
def test_the_result_is_scipys(form, capsys):
    c, a_ub, b_ub, a_eq, b_eq, bounds = arguments()
    ours, theirs = linprog(c, form(a_ub), b_ub, a_eq, b_eq, bounds), scipy.optimize.linprog(*arguments())
    assert isinstance(ours, scipy.optimize.OptimizeResult) and ours.ipmsolve.vertex
    assert {key for key in theirs if not key.startswith("mip")} <= set(ours)
    for key in ("x", "fun", "slack", "con", "status", "success"):
        assert_close(ours[key], theirs[key])
    for key in ("ineqlin", "eqlin", "lower", "upper"):
        assert np.any(theirs[key].marginals)
        assert_close(ours[key].marginals, theirs[key].marginals)
        assert_close(ours[key].residual, theirs[key].residual)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(("b_ub", "c", "status", "named"), [(-1, [1, 1], 2, "A_ub[0]"), (1, [1, -1], 3, "x[1]")])
def test_no_optimum(b_ub, c, status, named):
    result = linprog(c, [[1, 0]], b_ub)
    assert (result.status, result.x, result.fun, result.ineqlin.marginals) == (status, None, None, None)
    assert named in result.message


def test_options_and_the_log(capsys):
    assert linprog(*arguments(), options={"time_limit": 0}).status == 1
    options = {"disp": True, "presolve": False, "precond": "hybrid", "crossover": False, "maxiter": None}
    result = linprog(*arguments(), options=options | {"ipm_optimality_tolerance": 1e-11}).ipmsolve
    assert (result.precond, result.vertex, result.presolved) == ("hybrid", False, None) and result.gap <= 1e-11
    assert "optimal: objective" in capsys.readouterr().out


@pytest.mark.parametrize("keywords", [{"options": {"spam": 1}}, {"x0": [0]}])
def test_what_is_ignored_is_warned_of_at_the_callers_line(keywords):
    with pytest.warns(OptimizeWarning) as caught:
        assert linprog([1], **keywords).success
    assert [warning.filename for warning in caught] == [__file__]


def test_the_callback_sees_every_iteration_and_can_stop_the_run():
    seen = []
    result = linprog(*arguments(), callback=seen.append)
    assert [(step.nit, step.complete) for step in seen[:-1]] == [(k, False) for k in range(result.nit + 1)]
    assert linprog(*arguments(), callback=lambda step: step.nit == 1).status == 1


def test_integers_are_refused_unless_relaxed():
    with pytest.raises(ModelError, match=r"x\[1\] is integer"):
        linprog([0, -1], [[0, 2]], [1], integrality=[0, 1])
    assert_close(linprog([0, -1], [[0, 2]], [1], integrality=1, options={"relax": True}).fun, -0.5)


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"A_ub": [[1, 2, 3]], "b_ub": [1]}, ModelError, "A_ub has shape"),
        ({"A_eq": [[1, 2]], "b_eq": [1, 2]}, ModelError, "b_eq has 2 entries"),
        ({"A_eq": [[1, np.nan]], "b_eq": [1]}, ModelError, "A_eq must not hold"),
        ({"A_ub": [[1, 2]], "b_ub": ["one"]}, ModelError, "b_ub must be an array"),
        ({"bounds": [(0, 1)] * 3}, ModelError, "bounds has shape"),
        ({"integrality": [0, 2], "options": {"relax": True}}, ModelError, "semi-continuous"),
        ({"integrality": [1, 1, 1]}, ModelError, "integrality has shape"),
        ({"method": "magic"}, OptionError, "unknown method"),
        ({"options": {"maxiter": -1}}, OptionError, "max_iter"),
    ],
)
def test_bad_input(keywords, error, message):
    with pytest.raises(error, match=message):
        linprog([1, 1], **keywords)


def test_the_fields_and_options_for_integers_are_scipys(recwarn):
    problem = {"c": [-1], "bounds": (0, 2), "integrality": [0], "options": {"mip_rel_gap": 0.1}}
    ours, theirs = linprog(**problem), scipy.optimize.linprog(**problem)
    assert all(ours[name] == theirs[name] for name in ("mip_node_count", "mip_dual_bound", "mip_gap")) and not recwarn


def test_the_log_does_not_change_the_method():
    quiet, loud = (linprog([-3, -2], [[1, 1], [2, 1]], [4, 7], options={"disp": disp}) for disp in (False, True))
    assert quiet.ipmsolve.iterations == loud.ipmsolve.iterations == 0 and quiet.nit == loud.nit > 0


def test_a_dense_matrix_is_held_to_the_limit_of_the_indices(monkeypatch):
    monkeypatch.setattr("ipmsolve.validation.MAX_SIZE", 3)
    monkeypatch.setattr("ipmsolve.adapters.scipy.MAX_SIZE", 3)
    with pytest.raises(ValueError, match="more than 3"):
        linprog([1, 1], np.ones((2, 2)), [1, 1])
