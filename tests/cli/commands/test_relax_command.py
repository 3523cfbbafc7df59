from pathlib import Path

import pytest

from tests.cli.models import INFEASIBLE, PLANNING


def test_the_shifts_in_each_kind_of_output(cli):
    text = cli("relax", INFEASIBLE, "--only", "north", "--write", "mended.lp")
    assert text.code == 0 and text.out.splitlines()[-1].split() == ["north", "row", "upper", "70", "75", "+5"]
    last = cli("relax", INFEASIBLE, "--weight", "*=4", "--weight", "market=2", "--json").events[-1]
    assert last.items() >= {"event": "relax", "total": 10, "rows": {"market": -5}, "columns": {}}.items()
    assert cli("relax", "mended.lp", "--json").events[-1]["total"] == 0 and cli("mended.lp").code == 0


def test_with_nothing_to_mend_and_no_way_to(cli):
    feasible, stuck = cli("relax", PLANNING), cli("relax", INFEASIBLE, "--keep", "*", "--write", "m.lp")
    assert feasible.code == 0 and "no bound has to move" in feasible.out
    assert stuck.code == 3 and "not written" in stuck.err and not Path("m.lp").exists()
    late = cli("relax", INFEASIBLE, "--time-limit", 0, "--json")
    assert late.code == 5 and late.events[-1]["total"] is None


@pytest.mark.parametrize("flags", ["--weight north", "--weight 3", "--weight north=-1", "--only nowhere"])
def test_a_bad_choice_is_a_usage_error(cli, flags):
    assert cli("relax", INFEASIBLE, *flags.split()).code == 2
