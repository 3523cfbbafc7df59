import runpy
from itertools import product

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import Model, solve
from tests.data import ROOT


def run(name):
    return runpy.run_path(str(ROOT / "examples" / name))


def test_column_generation_finds_the_optimum_over_all_patterns():
    found = run("column_generation.py")
    patterns = np.array([counts for counts in product(range(8), repeat=4) if found["widths"] @ counts <= found["ROLL"]])
    whole = solve(Model(np.ones(len(patterns)), patterns.T, found["orders"]))
    assert found["result"].objective == pytest.approx(whole.objective) and found["solver"].columns < 10


def test_benders_method_finds_the_optimum_of_all_scenarios_at_once():
    found = run("benders.py")
    one, demands, plants = found["shipping"].model, found["demands"], found["PLANTS"]
    count = len(demands)
    a = sp.hstack([sp.vstack([-sp.eye_array(one.rows, plants)] * count), sp.block_diag([one.A] * count)])
    lower, upper = np.c_[np.full((count, plants), -np.inf), demands], np.c_[np.zeros((count, plants)), demands + np.inf]
    whole = solve(Model(np.r_[found["building"], np.tile(one.c / count, count)], a, lower.ravel(), upper.ravel()))
    assert found["total"] == pytest.approx(whole.objective)
