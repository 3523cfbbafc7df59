"""Seeded random models whose answer is known by construction, and a check of answers that shares no code with ours."""

import numpy as np

from ipmsolve import Model


def _matrix(rng, rows, columns):
    """Small integers, so that dependent rows and degenerate bounds are exact. Some rows and columns repeat."""
    density = min(1.0, rng.uniform(1.5, 5) / min(rows, columns))
    a = np.where(rng.random((rows, columns)) < density, rng.integers(-4, 5, (rows, columns)), 0).astype(float)
    for _ in range(rng.integers(0, 3)):
        i, j, k = rng.integers(0, rows, 3)
        a[i] = a[j] * rng.integers(1, 3) + a[k] * rng.integers(-1, 2)
    if rng.random() < 0.5:
        j, k = rng.integers(0, columns, 2)
        a[:, j] = a[:, k] * rng.choice([-2, -1, 1, 3])
    return a


def _bounds_around(rng, values, multipliers):
    """Bounds of every kind that hold at `values`: active where the multiplier says so, and sometimes without need."""
    size = values.size
    lower = values - rng.choice([0, 1, 7, np.inf], size, p=[0.3, 0.2, 0.2, 0.3])
    upper = values + rng.choice([0, 1, 7, np.inf], size, p=[0.3, 0.1, 0.2, 0.4])
    return np.where(multipliers > 0, values, lower), np.where(multipliers < 0, values, upper)


def _sparse_integers(rng, size, share):
    return np.where(rng.random(size) < share, rng.integers(-5, 6, size), 0).astype(float)


def _shape(rng):
    return int(rng.integers(1, 25)), int(rng.integers(1, 35))


def _in_either_sense(rng, c, a, rows, columns):
    sense = rng.choice([1, -1])
    return Model(sense * c, a, *rows, *columns, offset=rng.integers(-9, 9), maximize=sense < 0)


def optimal_model(rng):
    """A model and its optimal objective."""
    m, n = _shape(rng)
    a = _matrix(rng, m, n)
    x, y, z = _sparse_integers(rng, n, 0.7), _sparse_integers(rng, m, 0.6), _sparse_integers(rng, n, 0.5)
    model = _in_either_sense(rng, a.T @ y + z, a, _bounds_around(rng, a @ x, y), _bounds_around(rng, x, z))
    return model, model.c @ x + model.offset


def infeasible_model(rng):
    """The bounds that a ray y meets are all active at one point, until one row is moved. The cost is arbitrary."""
    m, n = _shape(rng)
    a = _matrix(rng, m, n)
    x, y = _sparse_integers(rng, n, 0.7), _sparse_integers(rng, m, 0.4)
    i = rng.integers(m)
    y[i] = rng.choice([-1, 1])
    lower, upper = _bounds_around(rng, a @ x, y)
    move = y[i] * rng.choice([0.125, 1, 30])
    lower[i], upper[i] = lower[i] + move, upper[i] + move
    return _in_either_sense(rng, _sparse_integers(rng, n, 0.8), a, (lower, upper), _bounds_around(rng, x, -a.T @ y))


def unbounded_model(rng):
    """A feasible point, and no bound in the way of a direction d that improves the objective."""
    m, n = _shape(rng)
    a = _matrix(rng, m, n)
    x, d, c = _sparse_integers(rng, n, 0.7), _sparse_integers(rng, n, 0.3), _sparse_integers(rng, n, 0.8)
    j = rng.integers(n)
    d[j] = rng.choice([-1, 1])
    c[j] -= d[j] * (c @ d + rng.choice([0.125, 1, 30]))

    def opened(values, moves):
        lower, upper = _bounds_around(rng, values, 0 * values)
        return np.where(moves < 0, -np.inf, lower), np.where(moves > 0, np.inf, upper)

    return _in_either_sense(rng, c, a, opened(a @ x, a @ d), opened(x, d))


def disguised(rng, model, digits):
    """The same model with rows and columns permuted, and each rescaled by up to 10**±digits."""
    p, q = rng.permutation(model.rows), rng.permutation(model.columns)
    r, s = (10.0 ** rng.uniform(-digits, digits, size) for size in model.A.shape)
    a = r[:, None] * model.A.toarray()[p][:, q] * s
    bounds = r * model.row_lower[p], r * model.row_upper[p], model.col_lower[q] / s, model.col_upper[q] / s
    return Model(model.c[q] * s, a, *bounds, offset=model.offset, maximize=model.maximize)


def assert_proven(model, result, tol=1e-7):
    """The result's point or ray proves its status."""
    a, sense = model.A, -1 if model.maximize else 1
    lower, upper = np.r_[model.row_lower, model.col_lower], np.r_[model.row_upper, model.col_upper]

    def paired(multipliers):
        bound = np.where(multipliers > 0, lower, upper)
        finite = np.isfinite(bound)
        return multipliers[finite] @ bound[finite], np.abs(multipliers[~finite]).max(initial=0)

    if result.status == "infeasible":
        margin, violation = paired(np.r_[result.ray, -a.T @ result.ray])
        assert margin > 0 and violation <= tol * margin
        return
    point, bounds = np.r_[a @ result.x, result.x], np.abs(np.r_[lower, upper])
    slack = tol * (1 + bounds[np.isfinite(bounds)].max(initial=0))
    assert np.all(lower - slack <= point) and np.all(point <= upper + slack)
    if result.status == "unbounded":
        moves, gain = np.r_[a @ result.ray, result.ray], -sense * model.c @ result.ray
        assert gain > 0 and np.all(np.abs(moves[np.isfinite(np.where(moves > 0, upper, lower))]) <= tol * gain)
        return
    assert result.status == "optimal"
    value, violation = paired(sense * np.r_[result.y, result.z])
    violation = max(violation, np.abs(model.c - a.T @ result.y - result.z).max(initial=0))
    assert violation <= tol * (1 + np.abs(model.c).max(initial=0))
    for objective in (model.c @ result.x, sense * value):
        assert abs(objective + model.offset - result.objective) <= tol * (1 + abs(result.objective))


def dense_model(seed=0, rows=15, columns=30):
    """Presolve can do little with it, so the method has to iterate."""
    rng = np.random.default_rng(seed)
    a = rng.normal(size=(rows, columns))
    b = a @ rng.random(columns)
    return Model(rng.normal(size=columns), a, b - (np.arange(rows) % 2), b, 0, 2)
