"""A reference solver for small models: the textbook simplex method in rational arithmetic, on the doubles as given."""

from fractions import Fraction
from math import isfinite


def solve_exactly(model):
    """The status, and the objective if there is one."""
    sense, (m, n) = -1 if model.maximize else 1, model.A.shape
    # Each row is a basic variable, as a combination {nonbasic variable: coefficient}. The last is the objective.
    rows = {n + i: {j: Fraction(a) for j, a in enumerate(row) if a} for i, row in enumerate(model.A.toarray())}
    rows[n + m] = {j: sense * Fraction(c) for j, c in enumerate(model.c) if c}
    lower, upper = (
        [Fraction(bound) if isfinite(bound) else float(bound) for bound in (*columns, *sides, none)]
        for columns, sides, none in (
            (model.col_lower, model.row_lower, float("-inf")),
            (model.col_upper, model.row_upper, float("inf")),
        )
    )
    value = {j: min(max(Fraction(0), lower[j]), upper[j]) for j in range(n)}
    value |= {k: sum((a * value[j] for j, a in row.items()), Fraction(0)) for k, row in rows.items()}
    idle = 0
    while True:
        wrong = {k: (value[k] > upper[k]) - (value[k] < lower[k]) for k in rows}
        wrong = {k: sign for k, sign in wrong.items() if sign}
        slopes = {}
        for k, sign in (wrong or {n + m: 1}).items():
            for j, a in rows[k].items():
                slopes[j] = slopes.get(j, 0) + sign * a
        useful = [j for j, d in slopes.items() if (d < 0 and value[j] < upper[j]) or (d > 0 and value[j] > lower[j])]
        if not useful:
            return ("infeasible", None) if wrong else ("optimal", float(sense * value[n + m] + Fraction(model.offset)))
        # Bland's rule, which cannot cycle, takes over in a long run of steps of length 0.
        entering = min(useful) if idle > 20 else max(useful, key=lambda j: abs(slopes[j]))
        sign = 1 if slopes[entering] < 0 else -1
        rates = {k: sign * row[entering] for k, row in rows.items() if entering in row} | {entering: sign}
        limits = []
        for k, rate in rates.items():
            if wrong.get(k, 0) * rate <= 0:
                bound = upper[k] if (rate > 0) != (k in wrong) else lower[k]
                if isinstance(bound, Fraction):
                    limits.append(((bound - value[k]) / rate, k))
        if not limits:
            return "unbounded", None
        step, leaving = min(limits)
        idle = 0 if step else idle + 1
        for k, rate in rates.items():
            value[k] += step * rate
        if leaving != entering:
            _exchange(rows, entering, leaving)


def _exchange(rows, entering, leaving):
    row = rows.pop(leaving)
    pivot = row.pop(entering)
    new = {j: -a / pivot for j, a in row.items()} | {leaving: 1 / pivot}
    for other in rows.values():
        if factor := other.pop(entering, 0):
            for j, a in new.items():
                if total := other.pop(j, 0) + factor * a:
                    other[j] = total
    rows[entering] = new
