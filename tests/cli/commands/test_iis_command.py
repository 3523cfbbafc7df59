from pathlib import Path

from tests.cli.models import INFEASIBLE, PLANNING


def test_the_conflict_in_each_kind_of_output(cli):
    text, stream = cli("iis", INFEASIBLE, "--write", "c.lp"), cli("iis", INFEASIBLE, "--json")
    assert text.code == stream.code == 0 and "  harbour: north_harbour >= 40\n" in text.out
    found = {"rows": ["north", "harbour", "market"], "lower": ["north_station"], "upper": [], "irreducible": True}
    assert stream.events[-1].items() >= (found | {"event": "iis"}).items()
    assert cli("iis", "c.lp", "-q").out == cli("iis", INFEASIBLE, "-q").out


def test_long_rows_are_wrapped_and_cut(cli):
    row = " - 2.5 ".join(f"column{k}" for k in range(40))
    Path("m.lp").write_text(f"min\nst\n größe: 1 <= - {row} <= 2\nend\n", encoding="utf-8")
    lines = cli("iis", "m.lp", "-q").out.splitlines()
    assert lines[0].startswith("  größe: 1 <= - column0 - 2.5 column1") and max(map(len, lines)) < 80
    assert "(17 more terms) <= 2" in "".join(lines) and lines[-1] == "  column39 >= 0"


def test_without_a_conflict(cli):
    feasible, late = cli("iis", PLANNING, "--write", "c.lp"), cli("iis", INFEASIBLE, "--time-limit", 0, "--json")
    assert feasible.code == 7 and "feasible" in feasible.out and not Path("c.lp").exists()
    assert late.code == 5 and late.events[-1].items() >= {"rows": [], "irreducible": False}.items()


def test_the_output_must_be_named_as_a_model(cli):
    outcome = cli("iis", INFEASIBLE, "--write", "c.txt")
    assert outcome.code == 2 and "--write needs a file name that ends in .mps or .lp" in outcome.err
