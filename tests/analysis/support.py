"""Infeasible models, and HiGHS as the judge of them."""

from math import inf

import numpy as np
import pytest

from ipmsolve import Model


def by_highs(model, with_costs=True):
    """Its status, and the objective."""
    highspy = pytest.importorskip("highspy")
    highs, a, sense = highspy.Highs(), model.A.tocsr(), -1 if model.maximize else 1
    highs.setOptionValue("output_flag", False)
    highs.addVars(model.columns, model.col_lower, model.col_upper)
    highs.changeColsCost(model.columns, np.arange(model.columns), with_costs * sense * model.c)
    highs.addRows(model.rows, model.row_lower, model.row_upper, a.nnz, a.indptr, a.indices, a.data)
    highs.run()
    return highs.getModelStatus().name, sense * highs.getObjectiveValue() + model.offset


def is_feasible(model):
    return {"kOptimal": True, "kModelEmpty": True, "kInfeasible": False}[by_highs(model, with_costs=False)[0]]


def overloaded(seed):
    """Many rows that a point of the box satisfies, and a few that are moved far from it."""
    random = np.random.default_rng(seed)
    m, n = random.integers(15, 40), random.integers(4, 12)
    a = random.integers(-5, 6, (m, n)) * (random.random((m, n)) < 0.4)
    activity = a @ random.random(n)
    lower = activity - random.choice([0, 1, inf], m)
    upper = activity + random.choice([0, 1, inf], m)
    lower[:3], upper[:3] = activity[:3] + 8, inf
    return Model(random.normal(size=n), a, lower, upper, random.choice([0, -inf], n), random.choice([1, inf], n))
