import csv
from dataclasses import replace
from statistics import fmean

import pytest

from ipmsolve import Iteration
from ipmsolve.cli.commands.compare.table import Column, comparison
from ipmsolve.driver import entry
from tests.cli.models import FLOW, FLOW_OPTIMUM


def table_of(outcome):
    return {label: cells for label, *cells in csv.reader(outcome.out.splitlines())}


def fail_with(monkeypatch, precond, failure):
    """Makes the runs of one preconditioner call `failure` first."""
    real = entry.solve_with

    def solve_with(model, options, *others, **keywords):
        if options.precond == precond:
            failure()
        return real(model, options, *others, **keywords)

    monkeypatch.setattr(entry, "solve_with", solve_with)


@pytest.mark.parametrize(("count", "systems"), [("first", slice(1)), ("all", slice(None))])
def test_the_table_holds_the_counts_of_solve(cli, count, systems):
    table = table_of(cli("compare", FLOW, "--precond", "ichol,lu,ichol", "--format", "csv", "--count", count))
    assert table["Iteration"] == ["ichol", "lu"] and table["Status"] == ["optimal"] * 2
    for k, precond in enumerate(table["Iteration"]):
        events = cli(FLOW, "--precond", precond, "--correctors", 0, "--json").events
        steps = [sum(event["inner"][systems]) for event in events[1:-1]]
        assert [int(table[str(number)][k]) for number in range(len(steps))] == steps
        assert float(table["Average"][k]) == round(fmean(steps), 1)
        assert float(table["Objective"][k]) == pytest.approx(FLOW_OPTIMUM)


def test_auto_keeps_to_the_outer_method_of_the_others(cli, monkeypatch):
    given, real = [], entry.solve_with
    monkeypatch.setattr(entry, "solve_with", lambda *call, **more: given.append(call[1]) or real(*call, **more))
    assert cli("compare", FLOW, "--precond", "auto", "--time-limit", 100).code == 0
    assert not given[0].chooses_method and given[0].dualize == "off"


@pytest.mark.parametrize("command", ["compare", "spectrum"])
@pytest.mark.parametrize("method", ["pdhg", "simplex"])
def test_a_method_without_newton_systems_is_refused(cli, command, method):
    refused = cli(command, FLOW, "--method", method)
    assert refused.code == 2 and f"{command} needs an interior-point method" in refused.err


def test_json_tells_the_runs_apart(cli):
    events = cli("compare", FLOW, "--precond", "chol,lu", "--json").events
    for run in ("chol", "lu"):
        start, *steps, result = (event for event in events if event["run"] == run)
        assert start["options"]["precond"] == result["precond"] == run
        assert result["average_inner"] == fmean(step["inner"][0] for step in steps)


@pytest.mark.parametrize(("form", "mark"), [("table", "-----"), ("markdown", "| --: |"), ("latex", r"\end{tabular}")])
def test_a_run_that_fails_keeps_its_column(cli, monkeypatch, form, mark):
    fail_with(monkeypatch, "lu", lambda: bytearray(2**62))
    shown = cli("compare", FLOW, "--precond", "lu,chol", "--format", form)
    (status,) = (line for line in shown.out.splitlines() if "Status" in line)
    assert shown.code == 0 and mark in shown.out and "lu: out of memory" in shown.out
    assert status.index("error") < status.index("optimal")


def test_an_unexpected_error_costs_one_column(cli, monkeypatch):
    fail_with(monkeypatch, "lu", lambda: 1 / 0)
    shown = cli("compare", FLOW, "--precond", "lu,chol", "--format", "csv")
    assert table_of(shown)["Status"] == ["error", "optimal"] and "internal error: ZeroDivisionError" in shown.err


def test_the_exit_code_tells_when_no_run_succeeds(cli):
    assert cli("compare", FLOW, "--max-iter", 1).code == 5


def test_ctrl_c_shows_the_runs_so_far(cli, ctrl_c, monkeypatch):
    fail_with(monkeypatch, "lu", ctrl_c)
    stopped = cli("compare", FLOW, "--precond", "chol,lu,ichol", "--format", "csv")
    assert stopped.code == 130 and table_of(stopped)["Status"] == ["optimal", "interrupted"]


def test_a_switch_is_marked_and_explained():
    history = [Iteration(0, "ichol", [9], *[0.0] * 9), Iteration(1, "lu", [4], *[0.0] * 9, note="lu is cheaper")]
    table = comparison([Column("hybrid", "first", history)], marked=True)
    assert table.rows == [["0", "9"], ["1", "(1) 4"]] and table.notes == ["(1) hybrid, iteration 1: lu is cheaper"]


def test_results_name_their_run_even_if_time_ends_during_reading(cli):
    results = cli("compare", FLOW, "--precond", "ichol,lu", "--time-limit", 0, "--json").events
    assert [(result["run"], result["average_inner"]) for result in results] == [("ichol", None), ("lu", None)]


@pytest.mark.parametrize(
    ("flags", "method", "solves"),
    [([], "mehrotra", 2), (["--paper"], "newton", 1), (["--paper", "--method", "mehrotra"], "mehrotra", 2)],
)
def test_every_run_has_the_same_outer_method(cli, flags, method, solves):
    events = cli("compare", FLOW, "--precond", "chol,lowrank,ichol,lu,m4", "--max-iter", 5, "--json", *flags).events
    options = [event["options"] for event in events if event["event"] == "start"]
    assert len(options) == 5 and len({own["safeguards"] for own in options}) == 1
    assert {(own["method"], own["correctors"]) for own in options} == {(method, 0)}
    assert {len(event["inner"]) for event in events if event.get("iteration")} == {solves}
    assert options[3]["basis"] == ("paper" if flags else "maxvol")


def test_a_missed_solve_is_marked_in_every_form(cli):
    arguments = "compare", FLOW, "--precond", "ichol,chol", "--max-inner", 2, "--max-iter", 4
    events = [event for event in cli(*arguments, "--json").events if event["run"] == "ichol"]
    missed = [str(event["iteration"]) for event in events if not all(event.get("converged", []))]
    assert missed and events[-1]["missed_solves"] == sum(event.get("converged", []).count(False) for event in events)
    table = table_of(cli(*arguments, "--format", "csv"))
    assert table["Missed in"] == [" ".join(missed), ""] and table[missed[0]][0].isdigit()
    assert table["Missed solves"] == [str(events[-1]["missed_solves"]), "0"]
    for form in ("table", "markdown", "latex"):
        shown = cli(*arguments, "--format", form).out
        assert shown.count("*") == len(missed) + 1 and "missed its tolerance" in shown


def test_any_count_of_work_can_be_chosen(cli):
    arguments = "compare", FLOW, "--precond", "lu,ichol", "--count", "exchanges"
    *steps, result = (event for event in cli(*arguments, "--json").events[1:] if event["run"] == "lu")
    counts = [step["work"]["exchanges"] for step in steps]
    table = table_of(cli(*arguments, "--format", "csv"))
    assert [table[str(k)] for k in range(len(counts))] == [[str(count), ""] for count in counts]
    assert (result["count"], result["average_count"]) == ("exchanges", fmean(counts))
    assert "ichol does not report exchanges" in cli(*arguments).out
    shifts = table_of(cli("compare", FLOW, "--precond", "ichol", "--count", "shift", "--format", "csv"))
    assert shifts["0"] == ["1e-13"]


def test_a_mistyped_count_is_refused_before_any_run(cli):
    refused = cli("compare", FLOW, "--count", "prodcts")
    assert (refused.code, refused.out) == (2, "") and "did you mean 'products'?" in refused.err


def test_each_run_dumps_to_its_own_folder(cli, tmp_path):
    cli("compare", FLOW, "--precond", "chol,lu", "--max-iter", 1, "--dump-systems", "systems")
    assert {path.name for path in (tmp_path / "systems").iterdir()} == {"chol", "lu"}


def test_the_warnings_of_a_run_are_shown(cli, monkeypatch):
    real = entry.solve_with
    monkeypatch.setattr(entry, "solve_with", lambda *args, **more: replace(real(*args, **more), warnings=("doubt",)))
    outcome = cli("compare", FLOW, "--precond", "chol", "--json")
    assert outcome.events[-2] == {"event": "warning", "message": "doubt", "run": "chol"}
    assert outcome.err == "warning: chol: doubt\n"
