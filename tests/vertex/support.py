"""Dense references for bases."""

import numpy as np

from ipmsolve import Model

INF = np.inf


def random_model(rng, degenerate=True):
    """Every kind of bound and row. Small whole numbers make it degenerate; it may have no optimum."""
    m, n = rng.integers(1, 12, 2)
    draw = (lambda size: rng.integers(-3, 4, size)) if degenerate else (lambda size: rng.normal(size=size))
    a, x = draw((m, n)) * (rng.random((m, n)) < 0.6), draw(n)

    def around(centre, shares):
        kinds = rng.choice(5, centre.size, p=shares)  # lower, upper, both, fixed, free
        lower, upper = centre - abs(draw(centre.size)) * (kinds != 3), centre + abs(draw(centre.size)) * (kinds != 3)
        return np.where(np.isin(kinds, (1, 4)), -INF, lower), np.where(np.isin(kinds, (0, 4)), INF, upper)

    activity = a @ x + (rng.random() < 0.2) * draw(m)
    bounds = *around(activity, (0.25, 0.25, 0.25, 0.2, 0.05)), *around(x, (0.3, 0.1, 0.45, 0.05, 0.1))
    return Model(draw(n), a, *bounds, offset=1.5, maximize=bool(rng.integers(2)))


def basic_solution(model, basis):
    """The values and reduced costs of the columns, then the rows, and the tableau, all from the basis alone."""
    words = np.array([*basis.columns, *basis.rows], str)
    basic, whole = words == "basic", np.c_[model.A.toarray(), -np.eye(model.rows)]
    assert basic.sum() == model.rows
    lower, upper = np.r_[model.col_lower, model.row_lower], np.r_[model.col_upper, model.row_upper]
    values = np.select([words == "lower", words == "upper"], [lower, upper], 0.0)
    tableau, costs = np.linalg.solve(whole[:, basic], whole), np.r_[model.c, np.zeros(model.rows)]
    values[basic] = -tableau @ values
    return values, costs - costs[basic] @ tableau, tableau


def is_optimal(model, basis, slack=1e-9):
    values, reduced, _ = basic_solution(model, basis)
    words, reduced = np.array([*basis.columns, *basis.rows], str), -reduced if model.maximize else reduced
    lower, upper = np.r_[model.col_lower, model.row_lower], np.r_[model.col_upper, model.row_upper]
    signed = (lower == upper) | (abs(reduced) <= slack) | (words == np.where(reduced > 0, "lower", "upper"))
    return bool(np.all((lower - slack <= values) & (values <= upper + slack) & signed))


def assert_vertex(model, result):
    assert result.status == "optimal" and result.vertex and is_optimal(model, result.basis)
    values, reduced, _ = basic_solution(model, result.basis)
    basic = np.array([*result.basis.columns, *result.basis.rows], str) == "basic"
    found, multipliers = np.r_[result.x, result.activity], np.r_[result.z, result.y]
    assert np.array_equal(found[~basic], values[~basic]) and not multipliers[basic].any()
    assert np.allclose(found, values, 1e-9, 1e-9) and np.allclose(multipliers, reduced, 1e-9, 1e-9)
