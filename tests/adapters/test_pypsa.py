"""PyPSA on the linopy adapter, beside HiGHS. The network is the example's."""

import runpy

import pytest

pytest.importorskip("pypsa", reason="needs PyPSA: run `make test-tools`")

from ipmsolve import ModelError
from ipmsolve.adapters.linopy import last_result, optimize
from tests.adapters.support import assert_close
from tests.data import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:::pypsa")


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(str(ROOT / "examples/pypsa_prices.py"))


def test_the_example_has_the_prices_of_highs(example):
    ours, theirs = example["ours"], example["theirs"]
    assert last_result(ours.model).vertex and ours.buses_t.marginal_price.std(axis=1).max() > 1
    assert_close(ours.objective, theirs.objective)
    assert_close(ours.buses_t.marginal_price, theirs.buses_t.marginal_price)


def test_expansion_with_the_users_own_constraint(example):
    def limit_coal(network, snapshots):
        coal = network.model["Generator-p"].loc[snapshots, "coal"]
        network.model.add_constraints(coal.sum() <= 1000, name="coal")

    ours, theirs = networks = example["grid"](), example["grid"]()
    for network in networks:
        network.generators.loc["wind", ["p_nom_extendable", "capital_cost"]] = True, 150
    settings = {"snapshots": ours.snapshots[6:18], "extra_functionality": limit_coal, "assign_all_duals": True}
    assert optimize(ours, solver_options={"precond": "hybrid"}, **settings) == theirs.optimize(**settings)
    assert last_result(ours.model).precond == "hybrid"
    assert_close(ours.generators.p_nom_opt, theirs.generators.p_nom_opt)
    assert_close(ours.model.dual["coal"], theirs.model.dual["coal"])
    assert_close(ours.lines_t.mu_upper, theirs.lines_t.mu_upper)


def test_unit_commitment_is_refused_and_a_blackout_is_infeasible(example):
    network = example["grid"]()
    network.generators.loc["coal", "committable"] = True
    with pytest.raises(ModelError, match="Generator-status"):
        optimize(network)
    network.loads.loc["works", "p_set"] = 1e4
    assert optimize(network, linearized_unit_commitment=True) == ("warning", "infeasible")
