"""COBRApy's analyses on the optlang adapter, beside GLPK."""

import pickle
import subprocess
import sys

import pytest

pytest.importorskip("cobra", reason="needs COBRApy: run `make test-tools`")

from cobra import Reaction
from cobra import flux_analysis as analysis
from optlang.exceptions import SolverError

from ipmsolve.adapters import optlang as ours
from tests.adapters.support import assert_close, assert_warm, interior_first, textbook
from tests.data import ROOT


@pytest.fixture
def model():
    copy = textbook().copy()
    copy.solver = "ipmsolve"
    return copy


def deletions(table):
    return table.set_index(table.ids.map(sorted).map(" ".join)).sort_index().growth


def in_a_context(model):
    with model:
        model.remove_reactions(["PGI", "PFL"])
        model.add_reactions([leak := Reaction("leak", lower_bound=1)])
        leak.add_metabolites({"pyr_c": -1})
        fluxes = model.reactions.PPC.flux_expression - model.reactions.CS.flux_expression
        model.add_cons_vars(model.problem.Constraint(fluxes, lb=0))
        model.objective = {model.reactions.ATPM: 0.01, model.reactions.Biomass_Ecoli_core: 1}
        inside = model.slim_optimize()
    return [inside, model.slim_optimize()]


def linear_moma(model):
    reference = analysis.pfba(textbook())
    with model:
        model.reactions.PFK.knock_out()
        return analysis.moma(model, reference, linear=True).objective_value


ANALYSES = {
    "fluxes": lambda model: model.optimize().fluxes.drop(["FRD7", "SUCDi"]),  # these two form a loop
    "pfba": lambda model: analysis.pfba(model).fluxes,
    "fva": lambda model: analysis.flux_variability_analysis(model, fraction_of_optimum=0.9, processes=1),
    "loopless": lambda model: analysis.loopless_solution(model).fluxes,
    "genes": lambda model: deletions(analysis.single_gene_deletion(model, processes=1)),
    "reactions in two processes": lambda model: deletions(analysis.single_reaction_deletion(model, processes=2)),
    "blocked": lambda model: len(analysis.find_blocked_reactions(model, processes=1)),
    "context": in_a_context,
    "moma": linear_moma,
}


@pytest.mark.parametrize("name", ANALYSES)
def test_an_analysis_agrees_with_glpk(name, model):
    assert_close(ANALYSES[name](model), ANALYSES[name](textbook().copy()))


def test_prices_agree_with_glpk(model):
    """The model is degenerate; these prices are among the unique ones."""
    ours, theirs = model.optimize(), textbook().copy().optimize()
    assert_close(ours.shadow_prices["glc__D_e"], theirs.shadow_prices["glc__D_e"])
    assert_close(ours.reduced_costs[["EX_glc__D_e", "ATPM"]], theirs.reduced_costs[["EX_glc__D_e", "ATPM"]])


@pytest.mark.parametrize("duplicate", [lambda model: model.copy(), lambda model: pickle.loads(pickle.dumps(model))])
@interior_first
def test_a_copy_goes_on_from_the_basis(duplicate, model):
    growth = model.slim_optimize()
    twin = duplicate(model)
    twin.reactions.PGI.knock_out()
    assert twin.problem is ours and twin.slim_optimize() < growth - 1e-3
    assert_warm(twin.solver.problem.result)
    assert_close(model.slim_optimize(), growth)


def test_an_infeasible_model_and_the_way_back_to_glpk(model):
    with model, pytest.warns(UserWarning, match="infeasible"):
        model.reactions.ATPM.lower_bound = 1000
        assert model.optimize().status == "infeasible"
    growth = model.slim_optimize()
    model.solver = "glpk"
    assert_close(model.slim_optimize(), growth)


def test_an_analysis_with_integers_is_refused(model):
    with pytest.raises(SolverError, match="linear programs only"):
        analysis.room(model, linear=False)


def test_the_name_is_known_if_cobrapy_is_imported_later():
    script = "import ipmsolve.adapters.cobra, cobra; cobra.Configuration().solver = cobra.Model().solver = 'ipmsolve'"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


def test_a_conflict_and_its_mending_in_the_models_names():
    model = textbook().copy()
    model.reactions.ATPM.lower_bound = 200
    assert "ATPM" in ours.iis(model).lower and ours.relax(model, only="ATPM").columns == pytest.approx({"ATPM": -25})
