"""PyPSA on the linopy adapter, beside HiGHS. The network is the example's."""

import logging
import runpy

import pytest

pytest.importorskip("pypsa", reason="needs PyPSA: run `make test-tools`")

from ipmsolve import ModelError
from ipmsolve.adapters.pypsa import iis, last_result, optimize, relax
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


def rolling_horizon(network, **solver):
    network.optimize.optimize_with_rolling_horizon(horizon=10, overlap=2, **solver)
    return network.generators_t.p @ network.generators.marginal_cost @ network.snapshot_weightings.objective


def near_optimal(network, **solver):
    network.generators.loc["wind", ["p_nom_extendable", "capital_cost"]] = True, 150
    network.optimize(**solver)
    network.optimize.optimize_mga(weights={"Generator": {"p_nom": {"wind": 1}}}, slack=0.05, **solver)
    return network.generators.p_nom_opt["wind"]


def security_constrained(network, **solver):
    network.optimize.optimize_security_constrained(branch_outages=["north-city"], **solver)
    return network.objective


@pytest.mark.parametrize("study", [rolling_horizon, near_optimal, security_constrained])
def test_a_study_by_name_agrees_with_highs(study, example):
    ours, theirs = example["grid"](), example["grid"]()
    assert_close(study(ours, solver_name="ipmsolve"), study(theirs, solver_name="highs", log_to_console=False))
    assert ours.model.solver_name == "ipmsolve"


def test_a_load_on_a_mistyped_bus_is_refused(example):
    network = example["grid"]()
    network.add("Load", "lost", bus="ctiy", p_set=10)
    with pytest.raises(ValueError, match="buses which are not defined"):
        optimize(network)


def test_an_infeasible_network_is_explained_in_its_own_names(example, caplog):
    network = example["grid"]()
    network.loads_t.p_set.loc[7, "homes"] = 2000
    assert network.optimize(solver_name="highs", log_to_console=False) == ("warning", "infeasible")
    with caplog.at_level(logging.INFO, "linopy"):
        assert network.optimize(solver_name="ipmsolve", compute_infeasibilities=True) == ("warning", "infeasible")
    assert network.model.format_infeasibilities() in caplog.text
    assert "Bus-nodal_balance[7, city]" in iis(network).rows
    ((name, shift),) = relax(network, only="Bus-nodal_balance[*, city]").rows.items()
    assert name == "Bus-nodal_balance[7, city]"
    for more, condition in (0.01, "infeasible"), (0, "optimal"):
        network.loads_t.p_set.loc[7, "homes"] = 2000 + shift + more
        assert network.optimize(solver_name="highs", log_to_console=False)[1] == condition
