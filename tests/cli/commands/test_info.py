from pathlib import Path

from tests.cli.models import PLANNING


def test_kinds_and_ranges(cli):
    (facts,) = cli("info", PLANNING, "--json").events
    assert (facts["rows"], facts["columns"], facts["sense"], facts["offset"]) == (12, 17, "maximize", -3000)
    assert facts["row_kinds"] == {"equal": 7, "at_least": 0, "at_most": 2, "ranged": 3, "free": 0, "crossed": 0}
    assert [facts["column_kinds"][kind] for kind in ("bounded_below", "boxed", "free")] == [10, 6, 1]
    assert facts["ranges"] == {"matrix": [1, 7], "costs": [1, 150], "row_bounds": [60, 900], "column_bounds": [25, 160]}
    assert "7 equal, 2 at most, 3 ranged" in cli("info", PLANNING).out


def test_a_dense_column_is_named(cli):
    rows = range(60)
    declared, entries = "".join(f" E r{k}\n" for k in rows), "".join(f" x{k} r{k} 1\n" for k in rows)
    dense = "".join(f" wide r{k} 1\n" for k in rows)
    Path("m.mps").write_text(f"ROWS\n{declared}COLUMNS\n{entries}{dense}ENDATA\n")
    assert "1 column: wide (60)" in cli("info", "m.mps").out


def test_a_model_with_nothing_in_it(cli):
    Path("m.mps").write_text("ROWS\n N cost\nCOLUMNS\nENDATA\n")
    assert "0 rows, 0 columns" in cli("info", "m.mps").out
    assert set(cli("info", "m.mps", "--json").events[0]["ranges"].values()) == {None}


def test_extreme_numbers_are_named_and_warned_of(cli):
    rows = "link: x - 1e10 open <= 0\n mix: 1e-3 x + 5 y >= 1e-5\n cap: y <= 2e4"
    Path("m.lp").write_text(f"min\n x + 1e-12 y\nst\n {rows}\nend\n")
    text, (facts,) = cli("info", "m.lp"), cli("info", "m.lp", "--json").events
    assert facts["extremes"]["matrix"]["greatest"] == {"magnitude": 1e10, "row": "link", "column": "open"}
    assert (facts["widest"]["row"]["least"]["row"], facts["widest"]["column"]["least"]["column"]) == ("link", "x")
    assert "1.0e+10  row link, column open" in text.out
    expected = "large as 1.0e+10 (row link", "small as 1.0e-12 (column y)", "1.0e-05 (row mix) to 2.0e+04 (row cap)"
    assert all(words in line and line in text.err for words, line in zip(expected, facts["warnings"], strict=True))
    assert cli("info", PLANNING).err == ""
