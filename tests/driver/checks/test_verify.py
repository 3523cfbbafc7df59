import numpy as np
import pytest

from ipmsolve import Model
from ipmsolve.driver.checks.verify import infeasibility_margin, measure, unboundedness_gain

INF = np.inf
MODEL = Model([1, 2], [[1, 1]], 3, None, 0, [2, INF])
X, Y, Z = np.array([2.0, 1.0]), np.array([2.0]), np.array([-1.0, 0.0])


def test_an_optimal_point_has_no_residual():
    assert measure(MODEL, X, Y, Z, False) == (4, 4, 0, 0, 0)


@pytest.mark.parametrize(
    ("x", "y", "z", "broken"),
    [
        (X - [0, 0.5], Y, Z, "primal_residual"),
        (X + np.array([0.5, -0.5]), Y, Z, "primal_residual"),
        (X, Y, Z - [0.5, 0], "dual_residual"),
        (X, Y + 1, Z - 1, "dual_residual"),
        (X + np.array([0, 1]), Y, Z, "gap"),
    ],
)
def test_each_condition_is_checked(x, y, z, broken):
    assert getattr(measure(MODEL, x, y, z, False), broken) > 0.1


def test_nan_is_never_within_a_tolerance():
    assert measure(MODEL, X, Y * np.nan, Z, False).worst == INF


def test_a_huge_bound_elsewhere_excuses_no_violation():
    model = Model([1, 2], [[1, 1]], 3, None, 0, [2, 1e15])
    assert measure(model, X - [0, 0.5], Y, Z, False).primal_residual > 1e-3


def test_farkas_rays():
    model = Model([0, 0], [[1, 1], [1, 2]], [5, -INF], [INF, 4])
    assert infeasibility_margin(model, np.array([1.0, -1.0]))[:3] == (1, 0, True)
    for wrong in ([0, 0], [1, 0], [-1, 1], [1, -2], [np.nan, 1]):
        assert not infeasibility_margin(model, np.array(wrong, float)).valid


def test_a_violation_is_not_excused_by_a_large_margin():
    assert not infeasibility_margin(Model([0], [[1]], 1e15), np.ones(1)).valid


def test_rounding_in_the_data_is_no_proof():
    model = Model([0, 0], [[1, 1]], None, 0.3, [0.1, 0.2])
    assert not infeasibility_margin(model, -np.ones(1)).valid


def test_unbounded_rays():
    model = Model([-1, 0], [[1, -1]], None, 1)
    assert unboundedness_gain(model, np.ones(2), False)[:3] == (1, 0, True)
    assert not unboundedness_gain(model, np.ones(2), True).valid
    assert not unboundedness_gain(model, np.array([1.0, 0.5]), False).valid


def test_huge_duals_do_not_swallow_a_violation():
    # In doubles 1e17 + 1 - 1e17 is 0, so the column seems to have the reduced cost 0 that its freedom demands.
    model = Model([0], [[1], [1], [1]], 0, 0, None)
    assert measure(model, np.zeros(1), np.array([1e17, 0, -1e17]), np.zeros(1), False).worst == 0
    assert measure(model, np.zeros(1), np.array([1e17, 1, -1e17]), np.zeros(1), False).worst > 1e-3


def test_rounding_explains_no_more_than_rounding():
    def residual(late, **settings):
        model = Model([0, 0], [[-1, 1]], 60, None, 1.7e12, 1.8e12)
        return measure(model, 1.7e12 + np.array([0, 60 - late]), np.zeros(1), np.zeros(2), False, **settings).worst

    assert residual(2.0**-12) == 0 and residual(0.1) > 1e-8 > residual(10, lenient=True)


def test_huge_values_do_not_swallow_a_violation():
    model = Model([0, 0], [[1, -1]], 1, None, None)
    assert measure(model, np.full(2, 1e17), np.zeros(1), np.zeros(2), False).worst > 0.1


def test_a_ray_must_be_exact_to_rounding():
    model, y = Model([1, 0], [[1, -1], [-1, 1 + 1e-12]], [0, 1]), np.ones(2)
    assert not infeasibility_margin(model, y).valid and infeasibility_margin(model, y, lenient=True).valid
    model = Model([-1, 0], [[1, -1], [-1, 1 + 1e-12]], None, [0, 1])
    assert not unboundedness_gain(model, y, False).valid and unboundedness_gain(model, y, False, lenient=True).valid


def test_underflow_hides_no_violation_of_a_ray():
    half, least = np.array([0.5]), 5e-324
    assert not unboundedness_gain(Model([-1], [[least]], None, [1]), half, False).valid
    assert not infeasibility_margin(Model([0], [[least]], [1e-300]), half).valid


def test_a_huge_ray_is_not_magnified_until_it_overflows():
    huge = np.array([1e300])
    assert unboundedness_gain(Model([-1], [[1]], 0), huge, False)[:3] == (1e300, 0, True)
    assert infeasibility_margin(Model([0], [[-1]], 1), huge)[:3] == (1e300, 0, True)
