"""Benders' method for plants that must be built before the demand is known.

One `Solver` chooses the capacities and gains a cut in each round. Another ships goods, under ever new bounds.
"""

import numpy as np

import ipmsolve

PLANTS, TOWNS, SHORTFALL = 3, 5, 40.0  # the last is the price of a unit that is not delivered
rng = np.random.default_rng(1)
building = np.array([5.0, 7.0, 6.0])
freight = rng.uniform(1, 12, (PLANTS, TOWNS))
demands = rng.uniform(10, 50, (30, TOWNS))  # equally likely scenarios

# Columns: each route, then each town's shortfall. Rows: what each plant sends, then what each town gets.
sent = np.c_[np.kron(np.eye(PLANTS), np.ones(TOWNS)), np.zeros((PLANTS, TOWNS))]
received = np.tile(np.eye(TOWNS), PLANTS + 1)
shipping = ipmsolve.Solver(ipmsolve.Model(np.r_[freight.ravel(), np.full(TOWNS, SHORTFALL)], np.r_[sent, received]))
plants, towns = slice(PLANTS), slice(PLANTS, None)

# Columns: the capacities, then an estimate of the mean cost of shipping, which the cuts push up.
master = ipmsolve.Solver(ipmsolve.Model(np.r_[building, 1]))
while True:
    plan = master.solve()
    capacity = plan.x[:PLANTS]
    shipping.set_row_bounds(None, capacity, plants)
    results = []
    for demand in demands:
        shipping.set_row_bounds(demand, None, towns)
        results.append(shipping.solve())
    cost = np.mean([result.objective for result in results])
    total = building @ capacity + cost
    print(f"{master.rows:2} cuts: the least cost is between {plan.objective:8.2f} and {total:8.2f}")
    if total <= plan.objective * (1 + 1e-9):
        break
    # The duals are the slope of the cost: estimate >= cost + slope·(x - capacity).
    slope = np.mean([result.y[plants] for result in results], axis=0)
    master.add_rows(np.r_[-slope, 1], lower=cost - slope @ capacity)

print("Build", capacity.round(1))
