"""Cutting stock by column generation: one `Solver` gains a column in each round, and goes on from its basis."""

import numpy as np

import ipmsolve

ROLL = 100
widths = np.array([45, 36, 31, 14])
orders = np.array([97, 610, 395, 211])


def best_pattern(prices: np.ndarray) -> np.ndarray:
    """How many of each width to cut from a roll, so that they are worth the most: a knapsack problem."""
    best = [np.zeros(widths.size)]  # for each length of roll
    for length in range(1, ROLL + 1):
        one_more = [best[length - width] + (widths == width) for width in widths if width <= length]
        best.append(max([best[-1], *one_more], key=lambda pattern: prices @ pattern))
    return best[-1]


# A row for each width and a column for each pattern. At first each pattern cuts one width alone.
solver = ipmsolve.Solver(ipmsolve.Model(np.ones(widths.size), np.diag(ROLL // widths), row_lower=orders))
while True:
    result = solver.solve()
    print(f"{solver.columns} patterns: {result.objective:.2f} rolls, after {result.pivots} pivots")
    pattern = best_pattern(result.y)
    if result.y @ pattern <= 1 + 1e-9:  # no pattern is worth more than the roll that it uses
        break
    solver.add_columns(1, pattern)

for rolls, pattern in zip(result.x, solver.model.A.toarray().T, strict=True):
    if rolls:
        print(f"{rolls:7.2f} rolls cut into {np.repeat(widths, pattern.astype(int))}")
