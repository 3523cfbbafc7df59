"""A day on a three-bus grid in PyPSA, and the price of power at each bus: with ipmsolve and with HiGHS.

Needs `pip install pypsa`.
"""

import logging
import warnings

import numpy as np
import pypsa

import ipmsolve.adapters.pypsa  # noqa: F401  (makes the name known)


def grid() -> pypsa.Network:
    """Wind in the north, coal and sun in the south, and a city with gas and a battery behind a weak line."""
    hours = np.arange(24)
    network = pypsa.Network(snapshots=hours)
    network.add("Carrier", "AC")
    network.add("Bus", ["north", "south", "city"])
    for start, end, capacity in (("north", "south", 400), ("south", "city", 400), ("north", "city", 280)):
        network.add("Line", f"{start}-{end}", bus0=start, bus1=end, x=0.1, r=0.01, s_nom=capacity)
    wind = 0.6 + 0.35 * np.cos(2 * np.pi * (hours - 3) / 24)
    sun = np.clip(np.sin(np.pi * (hours - 6) / 13), 0, None)
    network.add("Generator", "wind", bus="north", p_nom=610, p_max_pu=wind, marginal_cost=1)
    network.add("Generator", "sun", bus="south", p_nom=170, p_max_pu=sun, marginal_cost=0.5)
    network.add("Generator", "coal", bus="south", p_nom=330, marginal_cost=38)
    network.add("Generator", "gas", bus="city", p_nom=500, marginal_cost=85)
    network.add("StorageUnit", "battery", bus="city", p_nom=45, max_hours=4, efficiency_store=0.87)
    demand = 1 + 0.3 * np.sin(2 * np.pi * (hours - 11) / 24)
    network.add("Load", "homes", bus="city", p_set=530 * demand)
    network.add("Load", "works", bus="south", p_set=115)
    return network


logging.basicConfig(level=logging.WARNING)  # INFO shows the solver's log
warnings.filterwarnings("ignore", module="pypsa")  # linopy's advice to PyPSA's authors
pypsa.options.params.optimize.include_objective_constant = False

theirs, ours = grid(), grid()
theirs.optimize(solver_name="highs", log_to_console=False)
status, condition = ours.optimize(solver_name="ipmsolve")  # the one line that changes

prices = ours.buses_t.marginal_price
print(f"{condition}: the day costs {ours.objective:.2f} with ipmsolve, and {theirs.objective:.2f} with HiGHS")
print(f"Largest difference in a price: {(prices - theirs.buses_t.marginal_price).abs().max(axis=None):.1e}")
print("Price of a MWh, every third hour:")
print(prices.iloc[::3].round(2).to_string())
