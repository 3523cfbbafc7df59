import pickle
from dataclasses import replace

import pytest

from ipmsolve import OptionError, Options
from ipmsolve.settings.paper import PAPER_SETTINGS
from ipmsolve.settings.preconditioners import PRECONDITIONERS
from tests.cli.models import FLOW, FLOW_OPTIMUM


@pytest.mark.parametrize(
    ("precond", "method"),
    [("lu", "oliveira"), ("m2", "gill"), ("bunch-parlett", "gill"), ("lowrank", "newton"), ("auto", "oliveira")],
)
def test_paper_takes_the_outer_method_of_the_preconditioners_paper(precond, method):
    options = Options(precond=precond, paper=True)
    assert (options.method, options.correctors, options.safeguards) == (method, 0, "off")
    assert options.tol == Options().tol


@pytest.mark.parametrize("precond", sorted(PAPER_SETTINGS.keys() & PRECONDITIONERS))
def test_each_setting_of_paper_can_be_overridden_even_by_its_default(precond):
    paper, plain = Options(precond=precond, paper=True), Options(precond=precond)
    assert replace(paper, paper=False) == Options(precond=precond, **PAPER_SETTINGS[precond])
    for name in PAPER_SETTINGS[precond]:
        default = {name: getattr(plain, name)}
        assert Options(precond=precond, paper=True, **default) == replace(paper, **default) != paper


def test_an_override_survives_copies():
    options = Options(precond="lu", paper=True, basis="maxvol")
    for copy in (replace(options), Options(**vars(options)), pickle.loads(pickle.dumps(options))):
        assert copy == options and copy.basis == "maxvol"


def test_a_typed_flag_overrides_paper_even_if_it_names_the_default(cli):
    start, *_, result = cli(FLOW, "--basis", "maxvol", "--paper", "--precond", "lu", "--json").events
    assert (start["options"]["basis"], start["options"]["method"]) == ("maxvol", "oliveira")
    assert result["objective"] == pytest.approx(FLOW_OPTIMUM)


@pytest.mark.parametrize("method", ["pdhg", "simplex"])
def test_a_method_without_newton_systems_is_not_counted_under_a_preconditioner(method):
    with pytest.raises(OptionError, match="takes no precond"):
        Options(method=method, precond="lu")
