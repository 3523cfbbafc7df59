"""A case for each rule of docs/reference/lp-format.md."""

import csv
import gzip
import io
from math import inf

import pytest

import ipmsolve
from ipmsolve import ReadError
from ipmsolve.formats import source
from ipmsolve.formats.lp import reader
from tests.data import data_path
from tests.formats.samples import LP_PLAN, PLAN, numbers

GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


def read(content):
    return ipmsolve.read(io.BytesIO(content.encode() if isinstance(content, str) else content))


def lp(objective="obj: x + y", rows="", rest=""):
    """The objective is on line 2, the rows start on line 4."""
    return f"Minimize\n {objective}\nSubject To\n {rows}\n{rest}\nEnd\n"


def terms(names, values):
    return {name: value for name, value in zip(names, values.tolist(), strict=True) if value}


def rows_of(model):
    entries = (terms(model.col_names, row) for row in model.A.toarray())
    return list(zip(model.row_lower.tolist(), entries, model.row_upper.tolist(), strict=True))


def bounds_of(model, name="x"):
    return model.col_lower[model.col_names.index(name)], model.col_upper[model.col_names.index(name)]


def test_a_whole_file():
    model = read(LP_PLAN)
    assert (model.name, model.maximize, model.offset, model.relaxed) == ("plan", True, 10, 1)
    assert terms(model.col_names, model.c) == {"x": 3, "y": 2.5, "spare": -1}
    assert model.row_names == ["cap", "need", "c3"]
    assert rows_of(model) == [(-inf, {"x": 2, "y": 1}, 6), (-1, {"x": 1, "y": -0.1}, 7), (8, {"x": 1, "spare": 1}, 8)]
    assert [bounds_of(model, name) for name in model.col_names] == [(-inf, 4), (1, inf), (-inf, inf)]
    assert model.warnings == ["1 integer column is read as continuous: this is the LP relaxation"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_encoding_line_end_block_and_compression(monkeypatch, encoding, end):
    monkeypatch.setattr(source, "BLOCK_BYTES", 7)
    model = read(gzip.compress((LP_PLAN.replace("spare", "é").replace("\n", end) + "\x1a").encode(encoding)))
    assert numbers(model) == numbers(read(LP_PLAN)) and model.col_names[2] == "é"


@pytest.mark.parametrize(
    "text",
    [
        "max 3x+2y st c1:x+y<=4 c2:x-y>=-1 bounds x<=3 end",
        "MAXIMISE:\n3 * x + 2*y\nsuch  that:\nx + y < 4\n-x + y =< 1e0 \\ note\n\nBounds\n3 >= x\nEND\n\\ bye",
        "maximum\nobj :\n+3\nx\n- -2\ny\ns.t.\nc1 :\n+1 x\n+1 y\n<=\n+4\n2nd-row: x + -1 y => - 1\nbound\nx <= 3\nend",
        "Maximize\n 3x + y + y\nST\n 4 >= x + y\n x - y + 1 >= 0\nBounds\n x <= 3\nBin\nGen\nSemi-Continuous\nSOS\nEnd",
        "max\n 3 x + 2 y\nst\n x + y <= 4\nLazy Constraints\n x - y >= -1\nbounds\n x <= 3\nsemi\nend",
    ],
)
def test_spellings_of_one_model(text):
    model = read(text)
    assert model.maximize and model.c.tolist() == [3, 2] and model.col_upper.tolist() == [3, inf]
    assert rows_of(model)[0] == (-inf, {"x": 1, "y": 1}, 4) and not model.warnings
    assert rows_of(model)[1] in [(-1, {"x": 1, "y": -1}, inf), (-inf, {"x": -1, "y": 1}, 1)]


@pytest.mark.parametrize(
    ("objective", "costs", "offset"),
    [
        ("", {}, 0),
        ("obj:", {}, 0),
        ("obj: 7", {}, 7),
        ("7 + x - 2", {"x": 1}, 5),
        ("x + 7\n\\* constant term = -2.5 *\\", {"x": 1}, 4.5),
        ("2e1x + 2 e1 + 3e + 2d1 + .5z + 1.y", {"x": 20, "e1": 2, "e": 3, "d1": 2, "z": 0.5, "y": 1}, 0),
        ("x[t-1] - f(a,b+c)-g{1}.#!'", {"x[t-1]": 1, "f(a,b+c)": -1, "g{1}.#!'": -1}, 0),
        ("bin + 2 end +\n st - inf + 3\n free", {"bin": 1, "end": 2, "st": 1, "inf": -1, "free": 3}, 0),
        ("2\n st + x", {"st": 2, "x": 1}, 0),
    ],
)
def test_objectives(objective, costs, offset):
    model = read(lp(objective))
    assert (terms(model.col_names, model.c), model.offset) == (costs, offset)


@pytest.mark.parametrize(
    ("row", "meaning"),
    [
        ("r: <= 3", (-inf, {}, 3)),
        ("r: 0 x >= 3", (3, {}, inf)),
        ("r: 0 >= -1", (-1, {}, inf)),
        ("x == 2", (2, {"x": 1}, 2)),
        ("r: 2 = x", (2, {"x": 1}, 2)),
        ("5 >= x + 1 >= -2", (-3, {"x": 1}, 4)),
        ("r: -inf <= - x <= 2", (-inf, {"x": -1}, 2)),
        ("r: -1e30 <= 2 x <= +Infinity", (-inf, {"x": 2}, inf)),
        ("x >= -1" + "0" * 308, (-inf, {"x": 1}, inf)),
        ("end: x - x + y <= 1e20", (-inf, {"y": 1}, inf)),
        ("st + bounds >= 1", (1, {"st": 1, "bounds": 1}, inf)),
        ("bounds: x >= 1", (1, {"x": 1}, inf)),
        ("a:b: x >= 1", (1, {"x": 1}, inf)),
    ],
)
def test_rows(row, meaning):
    assert rows_of(read(lp(rows=row))) == [meaning]


def test_rows_get_distinct_names():
    model = read(lp(rows="x >= 1\n c1: y >= 1\n r: x <= 5\n r: y <= 5"))
    assert model.row_names == ["c1_2", "c1", "r", "r_2"]
    assert model.warnings == ["line 7: a row is called 'r' again; this one becomes 'r_2'"]


@pytest.mark.parametrize(
    ("text", "bounds", "warning"),
    [
        ("Bounds\n x = 2.5", (2.5, 2.5), None),
        ("Bounds\n x FREE", (-inf, inf), None),
        ("Bounds\n -3 <= x\n y <= 1", (-3, inf), None),
        ("Bounds\n 4 >= x >= -Inf", (-inf, 4), None),
        ("Bounds\n inf >= x >= -1e+30", (-inf, inf), None),
        ("Bounds\n x <= -3", (0, -3), "keeps the lower bound 0"),
        ("Bounds\n x <= -3\n x Free", (-inf, -3), "as CBC means it"),
        ("Bounds\n x <= 3\n x <= 5", (0, 5), "line 7: column 'x' has the same bound set twice"),
        ("Bounds\n z <= 3", (0, inf), "'z' is in no row"),
        ("Generals\n x y", (0, inf), "2 integer columns"),
        ("Binary\n x", (0, 1), "1 integer column"),
        ("Bounds\n x = 1\nBinaries\n x", (1, 1), "1 integer column"),
        ("Bounds\n x free\nBinaries\n x", (0, 1), "1 integer column"),
    ],
)
def test_bounds(text, bounds, warning):
    model = read(lp(rest=text))
    assert bounds_of(model) == bounds
    assert [warning in message for message in model.warnings] == [True] * bool(warning)


@pytest.mark.parametrize("indent", ["", " "])
def test_columns_that_are_called_like_keywords(indent):
    bounds = "Bounds\n free free\n bin free\n inf <= 4\n end >= 2"
    model = read(
        lp("bin + end + free + inf", rest=f"{bounds}\nGenerals\n{indent}bin\n{indent}end").replace("End", "end")
    )
    assert [bounds_of(model, name) for name in model.col_names] == [(-inf, inf), (2, inf), (-inf, inf), (0, 4)]
    assert model.relaxed == 2


def test_names_as_gurobi_and_scip_write_them():
    text = lp("a-b - 2 2y + 3 7 + .5z", "1:row: 2y + a->b - 7 <= 1", "Bounds\n 2y <= 4\n 7 free\n 1 <= .5z <= 7")
    model = read(GUROBI + text)
    assert terms(model.col_names, model.c) == {"a-b": 1, "2y": -2, "7": 3, ".5z": 1}
    assert (model.row_names, rows_of(model)) == (["1:row"], [(-inf, {"2y": 1, "a->b": 1, "7": -1}, 1)])
    assert [bounds_of(model, name) for name in ("2y", "7", ".5z")] == [(0, 4), (-inf, inf), (1, 7)]
    assert "line 3: 'a-b' is read as one name" in model.warnings[0]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (lp("x + [ x^2 ] / 2"), 2, "quadratic term"),
        (lp(rows="x * y <= 1"), 4, "quadratic term"),
        (GUROBI + lp(rows="q: [ x ^2 ] <= 1"), 5, "quadratic term"),
        (lp(rows="i: x = 1 -> y <= 1"), 4, "indicator"),
        (lp(rest="Semi-Continuous\n x"), 6, "semi-continuous"),
        (lp(rest="SOS\n s1: S1:: x:1 y:2"), 6, "SOS are not supported"),
        (lp(rest="General Constraints\n g: x = MAX ( y )"), 5, "'General Constraints' is not supported"),
        ("Minimize multi-objectives\n a: x\nEnd", 1, "several objectives"),
        (lp(rest="Maximize\n y"), 5, "one objective"),
        (lp("x y"), 2, "expected a sign"),
        (lp("x + nan y"), 2, "expected a sign"),
        (lp("2,5x"), 2, "decimal mark"),
        (lp("1.2.3 x"), 2, "bad number"),
        (lp("1/2e3 x"), 2, "bad number"),
        (lp("1.5/2 x"), 2, "bad number"),
        (lp("1e20 x"), 2, "coefficient must be finite"),
        (lp("x + \u22122y"), 2, "U\\+2212"),
        (lp("3\xa0x"), 2, "U\\+00A0"),
        (lp("x\0"), 2, "x00"),
        (lp(rows="x >= y"), 4, "columns belong on the left"),
        (lp(rows="x >= 2 y\n - z <= 1"), 4, "one number"),
        (lp(rows="x >= 1_000"), 4, "bad number"),
        (lp(rows="x + y\n r: x <= 1"), 5, "expected a sign or one of"),
        (lp(rows="x + <= 1"), 4, "expected a number or the name"),
        (lp(rows="1 <= x >= 0"), 4, "both <= or both >="),
        (lp(rows="x = 1e30"), 4, "nothing satisfies"),
        (lp(rows="1e30 <= x + y\n r: x <= 1"), 4, "nothing satisfies"),
        (lp(rest="Bounds\n x >= inf"), 6, "nothing satisfies"),
        (lp(rest="Bounds\n x + y <= 1"), 6, "a bound is on one column"),
        (lp(rest="Bounds\n 0 <= 2 x"), 6, "no coefficient"),
        (lp(rest="Generals\n x <= 1"), 6, "expected the name of a column"),
        (lp("x + end", "end\n + x >= 1"), 5, "only comments may follow End"),
        ("Minimize\n x\nSubject To\n x >=\n", 4, "ends without End"),
        ("Minimize\n x\nSubject To\n x >= 1\nBou", 5, "ends without End"),
        ("\\ comment\nRows\n", 2, "starts with Minimize or Maximize"),
        (lp("x" * 70_000), 2, "limit of 64 KiB"),
        ("max: 3x + 2y;\nc1: x + y <= 4;\n", None, "lp_solve"),
    ],
)
def test_refusals(text, line, cause):
    with pytest.raises(ReadError, match=cause) as refusal:
        read(text)
    assert refusal.value.line == line


def test_a_long_line(monkeypatch):
    text = lp(" + ".join(f"column{k}" for k in range(100_000)))
    assert len(text) > 2**20 and read(text).c.sum() == 100_000
    monkeypatch.setattr(reader, "MAX_LINE_BYTES", 2**20)
    with pytest.raises(ReadError, match=":2: the line is longer than the limit of 1 MiB"):
        read(text)


def test_the_format_is_told_by_content(tmp_path):
    (tmp_path / "plan.lp").write_text(PLAN)
    (tmp_path / "plan.mps").write_text(LP_PLAN)
    assert [ipmsolve.read(tmp_path / name).name for name in ("plan.lp", "plan.mps")] == ["PLAN", "plan"]
    (tmp_path / "plan.lp").write_text(f"x <= 1\n{LP_PLAN}")
    with pytest.raises(ReadError, match=":1: an LP file starts with Minimize or Maximize, not with 'x <= 1'"):
        ipmsolve.read(tmp_path / "plan.lp")


def test_the_files_of_seven_writers():
    folder = data_path("lp-cases")
    for case in csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        result = ipmsolve.solve(ipmsolve.read(folder / case["file"]))
        assert result.objective == pytest.approx(float(case["objective"])), case["writer"]


@pytest.mark.parametrize("size", [1, 7, 64])
def test_a_comment_may_span_blocks(monkeypatch, size):
    text = lp(rows="\\* set aside:\n" + " a: x <= 1\n" * 9 + "*\\\n b: y >= 2 \\* never closed\n c: x >= 3")
    monkeypatch.setattr(source, "BLOCK_BYTES", size)
    monkeypatch.setattr(source, "START_BYTES", 16)
    assert read(text).row_names == ["b", "c"]
