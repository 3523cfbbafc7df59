"""optlang's own suite.

Its wheel lacks the suite's data: the core model of E. coli. COBRApy ships that model, so it is written from there with
the names that the suite expects. Without COBRApy, the tests that read it are left out.
"""

import json
from importlib.util import find_spec
from inspect import getsource

import pytest

pytest.importorskip("optlang", reason="needs optlang")

from optlang.tests import abstract_test_cases as suite

from ipmsolve.adapters import optlang as ours
from tests.adapters.support import leave_out, textbook

BIOMASS = "R_Biomass_Ecoli_core_w_GAM"


@pytest.fixture(scope="module")
def core_model(tmp_path_factory):
    """The path of the model in optlang's JSON, or None."""
    if not find_spec("cobra"):
        return None
    source, model = textbook(), ours.Model()
    names = {reaction: f"R_{reaction.id}" for reaction in source.reactions}
    names[source.reactions.Biomass_Ecoli_core] = BIOMASS
    first = [source.reactions.PGK, source.reactions.Biomass_Ecoli_core]
    fluxes = {reaction: ours.Variable(names[reaction], *reaction.bounds) for reaction in [*first, *source.reactions]}
    model.add(fluxes.values())
    for metabolite in source.metabolites:
        balance = ours.Constraint(0, lb=0, ub=0, name="M_" + metabolite.id.replace("__", "_"))
        model.add(balance)
        model.update()
        balance.set_linear_coefficients({fluxes[r]: r.metabolites[metabolite] for r in metabolite.reactions})
    model.objective = ours.Objective(model.variables[BIOMASS])
    path = tmp_path_factory.mktemp("optlang") / "model.json"
    path.write_text(json.dumps(model.to_json()))
    return path


@pytest.fixture(autouse=True)
def _data(core_model, request, monkeypatch, tmp_path):
    """Whole classes read the file as they are set up. An empty model serves those of their tests that ignore it."""
    if core_model is None:
        if any(word in getsource(request.function) for word in ("self.model", "TESTMODELPATH")):
            pytest.skip("needs data that optlang's wheel lacks, or COBRApy in its place")
        core_model = tmp_path / "empty.json"
        core_model.write_text(json.dumps(ours.Model().to_json()))
    monkeypatch.setattr(suite, "TESTMODELPATH", core_model)


def for_ipmsolve(abstract, **members):
    """The abstract tests, which each interface is to write for itself, have their like in test_optlang.py."""
    unwritten = dict.fromkeys([*abstract.__abstractmethods__, "test_magic"])
    return type(abstract.__name__, (abstract,), {"__module__": __name__, "interface": ours} | unwritten | members)


TestVariable = for_ipmsolve(suite.AbstractVariableTestCase)
TestConstraint = for_ipmsolve(suite.AbstractConstraintTestCase)
TestObjective = for_ipmsolve(suite.AbstractObjectiveTestCase, setUp=suite.AbstractModelTestCase.setUp)
TestModel = for_ipmsolve(suite.AbstractModelTestCase)
TestConfiguration = for_ipmsolve(suite.AbstractConfigurationTestCase)

leave_out(
    TestModel,
    {
        "needs integers": "test_optimize_milp test_binary_variables test_integer_variable_dual"
        " test_integer_constraint_dual test_integer_batch_duals test_implicitly_convert_milp_to_lp"
    },
)
