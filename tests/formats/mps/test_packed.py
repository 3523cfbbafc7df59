import gzip
from math import inf

import pytest

from ipmsolve import ReadError, read_mps
from tests.data import data_path, real_model
from tests.formats.samples import PACKED_PLAN, index, numbers, packed, read, with_lines

ROWS = [f"ER{k}" for k in range(150)]


def test_means_the_same_as_mps():
    text = with_lines("BOUNDS", "UP B X 0.301", "PL B X", "MI B Y", text=with_lines("RANGES", "R CAP 44"))
    for content in PACKED_PLAN, gzip.compress(PACKED_PLAN.replace("\n", "\r\n").encode()):
        model = read(content)
        assert (numbers(model), model.name, model.col_names) == (numbers(read(text)), "PACKED", ["X", "Y 1"])
        assert model.col_upper.tolist() == [inf, inf]


@pytest.mark.parametrize(
    ("text", "value"),
    [("c", 1), ("z", -1), ("[}", 44), ("hS%", -0.4), ("QQ$;", 0.301), ('PU"', 10), ('UN"f0_l.', 1239.439453)],
)
def test_numbers(text, value):
    assert read(packed((0, 1, 1, 0, 0, 0), ["NC", "8X", f"9{text}"])).c.tolist() == [value]


@pytest.mark.parametrize("rows", [69, 70, 71, 150])
def test_check_lines_fall_anywhere(rows):
    model = read(packed((0, rows, 1, 0, 0, 0), [*ROWS[:rows], "8X", f"{index(rows)}c"]))
    assert (model.rows, model.A.indices.tolist()) == (rows, [rows - 1])


@pytest.mark.parametrize("place", [0, 70, 71, 150])
def test_extension_lines(place):
    model = read(packed((0, 150, 0, 0, 0, 0), [*ROWS[:place], ":more", *ROWS[place:]]))
    assert model.rows == 150
    assert "extension lines" in model.warnings[0]


def test_only_the_first_problem_is_read():
    model = read(PACKED_PLAN + packed((0, 150, 0, 0, 0, 0), ROWS))
    assert model.rows == 3
    assert "only the first" in model.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("9f=g", "9f=f", ":21: .*line 13 does not match"),
        ("LCAP", "LCAP ", "line 7 does not match"),
        ("\n", " \n", ":5: .*ends in a space"),
        ("9f=g", "9f>g", ":13: .*damaged"),
        ("9f=g", "9f=<", ":13: .*damaged"),
        (" 1 3 2", " 1 2 2", "expected a check line"),
        (" 1 3 2", " 1 1 2", "damaged"),
        (" 1 3 2", f" 1 3 {10**30}", ":4: .*more than the limit"),
        (PACKED_PLAN[PACKED_PLAN.index("8B") :], "", "cut short"),
        (PACKED_PLAN.splitlines(True)[-1], "", "cut short"),
    ],
    ids=lambda text: text[:12],
)
def test_damage(old, new, complaint):
    with pytest.raises(ReadError, match=complaint):
        read(PACKED_PLAN.replace(old, new))


@pytest.mark.parametrize("name", ["afiro", "blend", "kb2"])
def test_netlib_files(name):
    model, plain = read_mps(data_path(f"lp/packed/{name}")), read_mps(real_model(f"netlib/{name}")[0])
    assert (numbers(model), model.row_names, model.col_names) == (numbers(plain), plain.row_names, plain.col_names)
