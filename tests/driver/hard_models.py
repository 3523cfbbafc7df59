"""Small models with hard numbers. Each kind is a function of a random generator, which also draws its magnitudes."""

import numpy as np
from scipy.linalg import block_diag

from ipmsolve import Model

INF = np.inf
KINDS = {}


def kind(function):
    KINDS[function.__name__] = function
    return function


def power(rng, low, high):
    return 10.0 ** rng.integers(low, high + 1)


def planted(rng, rows=None):
    """Whole numbers, with an optimum that is planted by its primal and dual solution. Returns the model and x."""
    m = rows or rng.integers(4, 14)
    n = m + rng.integers(2, m + 2)
    a = rng.integers(-9, 10, (m, n)) * (rng.random((m, n)) < 0.4)
    x = rng.integers(1, 10, n) * (rng.random(n) < 0.5)
    kinds, tight = rng.integers(-1, 2, m), rng.random(m) < 0.7
    y = np.where(kinds == 0, rng.integers(-9, 10, m), kinds * tight * rng.integers(1, 10, m))
    b = a @ x - kinds * ~tight * rng.integers(1, 20, m)
    c = a.T @ y + (x == 0) * rng.integers(1, 10, n)
    return Model(c, a, np.where(kinds >= 0, b, -INF), np.where(kinds <= 0, b, INF)), x


def beside(rng, model):
    """Half of the time, with an ordinary model next to it."""
    if rng.random() < 0.5:
        return model
    other = planted(rng)[0]
    parts = ("row_lower", "row_upper", "col_lower", "col_upper")
    joined = (np.r_[getattr(other, part), getattr(model, part)] for part in parts)
    return Model(np.r_[other.c, model.c], block_diag(other.A.toarray(), model.A.toarray()), *joined)


@kind
def near_parallel(rng):
    a = [[1, -1], [-1, 1 + rng.choice([1, 1, 1, 0, -1]) * power(rng, -12, -5)]]
    return beside(rng, Model([1, 0], a, [0, 1]) if rng.random() < 0.5 else Model([-1, 0], a, None, [0, 1]))


@kind
def rare_exit(rng):
    """A Markov decision process that ends with a tiny probability in each step, in its primal or its dual form."""
    states = rng.integers(3, 12)
    moves = rng.multinomial(16, rng.dirichlet(np.ones(states)), 2 * states).T / 16
    a = np.kron(np.eye(states), np.ones(2)) - (1 - power(rng, -10, -6)) * moves
    rewards = rng.integers(1, 10, 2 * states)
    if rng.random() < 0.5:
        return Model(rng.choice([-1, 1]) * rewards, a, 1, 1)
    return Model(np.ones(states), a.T, rewards, None, None)


@kind
def deadline(rng):
    """Jobs in a row at Unix times, whose last deadline is a little too early, just right or a little later."""
    n, start = rng.integers(3, 30), 1_700_000_000 * rng.choice([1, 1000]) + rng.integers(10**7)
    lengths = rng.integers(60, 3600, n - 1)
    earliest = start + np.r_[0, np.cumsum(lengths)]
    due = earliest + np.r_[rng.integers(100, 3000, n - 1), rng.choice([-10, -1, 0, 10])]
    released = np.r_[start, np.maximum(start, earliest[1:] - rng.integers(1, 5000, n - 1))]
    return Model(np.ones(n), np.diff(np.eye(n), axis=0), lengths, None, released, due)


@kind
def supply(rng):
    """Transport of large amounts, with one unit too little, just enough or one to spare."""
    k = rng.integers(2, 7)
    stock = rng.integers(1, power(rng, 6, 12), k)
    need = rng.multinomial(stock.sum() + rng.integers(-1, 2), np.ones(k) / k)
    a = np.vstack([np.kron(np.eye(k), np.ones(k)), np.kron(np.ones(k), np.eye(k))])
    return Model(rng.integers(1, 30, k * k), a, np.r_[np.full(k, -INF), need], np.r_[stock, np.full(k, INF)])


def fit(rng, regressors):
    """A quantile regression, with split errors or with a free bound on each."""
    m, k = regressors.shape
    observed, quantile = np.round(rng.normal(5, 3, m), 2), rng.choice([0.5, 0.9])
    if rng.random() < 0.5:
        c = np.r_[np.zeros(k), np.full(m, quantile), np.full(m, 1 - quantile)]
        a = np.hstack([regressors, np.eye(m), -np.eye(m)])
        return Model(c, a, observed, observed, np.r_[np.full(k, -INF), np.zeros(2 * m)])
    a = np.block([[regressors, np.eye(m)], [-regressors, np.eye(m)]])
    return Model(np.r_[np.zeros(k), np.ones(m)], a, np.r_[observed, -observed], None, None)


@kind
def large_regressor_fit(rng):
    m = rng.integers(8, 25)
    return fit(rng, np.c_[np.ones(m), rng.integers(100, 1000, m) * power(rng, 4, 10), np.round(rng.normal(size=m), 2)])


@kind
def timestamp_fit(rng):
    m = rng.integers(8, 25)
    return fit(rng, np.c_[np.ones(m), rng.choice([1, 1000]) * (1.7e9 + rng.integers(0, power(rng, 3, 8), m))])


@kind
def year_polynomial_fit(rng):
    return fit(rng, np.vander(2000.0 + np.arange(rng.integers(10, 25)), rng.integers(3, 5), increasing=True))


@kind
def timestamp_band(rng):
    """The least slope of a line that passes within 1 of each point."""
    times = rng.permutation(rng.integers(5, 15)) * power(rng, 0, 3)
    observed = np.round(2 * times / times.max() * times.size + rng.uniform(-0.9, 0.9, times.size), 2)
    return Model([0, 10], np.c_[np.ones(times.size), 1.7e9 + times], observed - 1, observed + 1, None)


@kind
def large_zero_rhs_row(rng):
    model, x = planted(rng)
    rows = rng.integers(1, 9, (2, x.size)) * (rng.random((2, x.size)) < 0.4) * max(x.max(), 1)
    rows[:, x.argmax()] -= rows @ x // max(x.max(), 1)
    a = np.vstack([model.A.toarray(), power(rng, 6, 12) * rows])
    return Model(model.c, a, np.r_[model.row_lower, 0, 0], np.r_[model.row_upper, 0, 0])


@kind
def mixed_row(rng):
    """100 x + M·(a sum that must be 1) = M + d."""
    k, big = rng.integers(2, 8), power(rng, 6, 11)
    a, b = [[100, *[big] * k], [0, *[1] * k], [0, *[1] * k]], big + rng.choice([-2, 0, 50, 100, 102])
    return Model(np.r_[-10, rng.integers(1, 9, k)], a, [b, 1, -INF], [b, INF, 1], 0, 1)


@kind
def recipe_chain(rng):
    """Each product is made in one of two ways, from several units of the next and a few of later ones."""
    m = rng.integers(8, 36)
    a = np.kron(np.eye(m + 1, m), np.ones(2)) * rng.integers(1, 4, 2 * m)
    a -= np.kron(np.eye(m + 1, m, -1), np.ones(2)) * rng.integers(2, 9, 2 * m)
    a -= np.kron(np.tri(m + 1, m, -2), np.ones(2)) * (rng.random((m + 1, 2 * m)) < 1 / m)
    last = np.eye(m + 1)[-1]
    return Model(np.r_[np.zeros(2 * m), 1], np.c_[a, last], last[::-1])


@kind
def tardiness(rng):
    """Jobs in a row at Unix times in milliseconds, with a price on being early and on being late."""
    n, start = rng.integers(3, 14), 1.7 * power(rng, 9, 12)
    lengths = rng.integers(100, 4000, n - 1)
    due = start + np.r_[0, np.cumsum(lengths)] + rng.integers(-500, 500, n)
    a = np.block([[np.diff(np.eye(n), axis=0), np.zeros((n - 1, 2 * n))], [np.eye(n), -np.eye(n), np.eye(n)]])
    c, lower = np.r_[np.zeros(n), rng.integers(1, 5, 2 * n)], np.r_[np.full(n, start), np.zeros(2 * n)]
    return Model(c, a, np.r_[lengths, due], np.r_[np.full(n - 1, INF), due], lower)


@kind
def cancelling_objective(rng):
    """Terms of up to 1e10 that add up to 0. The rounding of larger ones can be more than the gap allows."""
    (model, x), size = planted(rng), power(rng, 4, 7)
    a, best = block_diag(model.A.toarray(), 1), size * (model.c @ x)
    lower, upper = np.r_[size * model.row_lower, -best], np.r_[size * model.row_upper, INF]
    return Model(np.r_[model.c, 1], a, lower, upper, np.r_[np.zeros(x.size), -INF])


@kind
def tiny_rhs(rng):
    model, size = planted(rng)[0], 2.0 ** rng.integers(17, 37)
    return Model(model.c * size, model.A, model.row_lower / size, model.row_upper / size, 0, 1000)


@kind
def disguised_units(rng):
    """Rows and columns in units that are up to 1e12 apart."""
    model = planted(rng)[0]
    rows, columns = 2.0 ** rng.integers(-20, 21, model.rows), 2.0 ** rng.integers(-20, 21, model.columns)
    a = rows[:, None] * model.A.toarray() * columns
    return Model(model.c * columns, a, rows * model.row_lower, rows * model.row_upper)


@kind
def big_m(rng):
    """Flows that need a share of a facility, each of which has a huge capacity."""
    k, big = rng.integers(2, 6), power(rng, 6, 12)
    a = np.block([[np.kron(np.eye(k), np.ones(k)), -big * np.eye(k)], [np.kron(np.ones(k), np.eye(k)), 0 * np.eye(k)]])
    c, need = np.r_[rng.integers(1, 20, k * k), rng.integers(1, 9, k) * power(rng, 2, 12)], rng.integers(1, 99, k)
    return Model(c, a, np.r_[np.full(k, -INF), need], np.r_[np.zeros(k), need], 0, np.r_[[INF] * k * k, [1] * k])


@kind
def penalties(rng):
    """Rows that may be missed at a huge price, and in half of the models must be."""
    model = planted(rng)[0]
    m, shift = model.rows, rng.integers(2) * rng.integers(-50, 50, model.rows)
    c, a = np.r_[abs(model.c), np.full(2 * m, power(rng, 6, 14))], np.c_[model.A.toarray(), np.eye(m), -np.eye(m)]
    return Model(c, a, model.row_lower + shift, model.row_upper + shift)


@kind
def wide_entries(rng):
    """Entries of all sizes, which no scaling evens out. Any status can result."""
    model, spread = planted(rng, rng.integers(2, 8))[0], rng.integers(2, 6)
    a = model.A.toarray() * 10.0 ** rng.integers(-spread, spread + 1, model.A.shape)
    return Model(model.c, a, model.row_lower, model.row_upper, 0, rng.choice([INF, 1e3]))


def rounded_rows(rng):
    """Many more tight rows than columns, through a point whose activities were rounded. Entries span seven powers."""
    n = rng.integers(10, 40)
    m = n * rng.integers(2, 5)
    a = rng.normal(size=(m, n)) * 10 ** rng.uniform(-3, 2, (m, n)) * (rng.random((m, n)) < 2.5 / n)
    x, kinds = rng.integers(0, 5, n) * rng.random(n), rng.choice([-1, 0, 1], m, p=[0.5, 0.3, 0.2])
    tight = (kinds == 0) | (rng.random(m) < 0.5)
    b = a @ x - kinds * ~tight * rng.random(m)
    y = np.where(kinds == 0, rng.normal(size=m), kinds * tight * rng.random(m))
    c = a.T @ y + (x == 0) * rng.random(n)
    return Model(c, a, np.where(kinds >= 0, b, -INF), np.where(kinds <= 0, b, INF)), c @ x


def poisson_rows(rng):
    """Bounds on yields in [0, 1] from their Poisson mixtures, whose tails fall to 1e-50. The optimum is under 1."""
    means, terms = 10 ** rng.uniform(-3.5, -0.2, rng.integers(3, 7)), np.arange(rng.integers(8, 25))
    weights = np.exp(-means)[:, None] * means[:, None] ** terms / np.cumprod(np.maximum(terms, 1.0))
    yields = 1 - (1 - power(rng, -7, -5)) * (1 - 10 ** rng.uniform(-3, -0.5)) ** terms
    gains, tails = weights @ yields, np.maximum(1 - weights.sum(1), 0)
    lower, upper = np.r_[np.full(means.size, -INF), gains - tails], np.r_[gains, np.full(means.size, INF)]
    return Model(np.eye(terms.size)[1] / yields[1], np.r_[weights, weights], lower, upper, 0, 1)


@kind
def klee_minty(rng):
    n = rng.integers(4, 9)
    steps = np.subtract.outer(np.arange(n), np.arange(n))
    a = np.tril(2 * 10.0**steps, -1) + np.eye(n)
    return Model(10.0 ** np.arange(n)[::-1], a, None, 100.0 ** np.arange(n), maximize=True)


@kind
def hilbert(rng):
    n = rng.integers(3, 9)
    a = 1 / (1.0 + np.add.outer(np.arange(n), np.arange(n)))
    return Model(a.sum(0) + np.eye(n)[0], a, None, a.sum(1), maximize=True)
