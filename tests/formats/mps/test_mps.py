"""One or more cases for each rule of docs/reference/mps.md."""

import random
from math import inf

import pytest

from ipmsolve import ReadError
from tests.formats.samples import PLAN, numbers, read, with_lines

SPACED = PLAN.replace("CAP ", "C AP").replace(" CAP\n", " C AP\n")  # valid only in the fixed layout
FREE = "".join(" " * line.startswith(" ") + " ".join(line.split()) + "\n" for line in PLAN.splitlines())
MARKED = PLAN.replace("COLUMNS\n", "COLUMNS\n M 'MARKER' 'INTORG'\n").replace("    Y ", " M 'marker' 'intend'\n    Y ")


def test_plain_file():
    model = read(PLAN)
    assert (model.name, model.row_names, model.col_names) == ("PLAN", ["CAP", "NEED", "MIX"], ["X", "Y"])
    assert (model.c.tolist(), model.A.toarray().tolist()) == ([1, 4], [[2, 0], [3, 0], [0, 5]])
    assert (model.row_lower.tolist(), model.row_upper.tolist()) == ([-inf, 7, 8], [6, inf, 8])
    assert (model.col_lower.tolist(), model.col_upper.tolist()) == ([0, 0], [inf, inf])
    assert (repr(model.offset), model.maximize, model.warnings) == ("0.0", False, [])


SAME = {
    "free": FREE,
    "tabs": FREE.replace(" ", "\t"),
    "long names": FREE.replace("X ", "x" * 5000 + " ").replace("MIX\n", "MI" + "x" * 5000 + "\n"),
    "spaces in names": SPACED,
    "blank column name": PLAN.replace("    X         NEED", "              NEED"),
    "sequence numbers": "".join(f"{line:72}{k:08}\n" for k, line in enumerate([*SPACED.splitlines(), ""])),
    "fixed, padded by characters": SPACED.replace("NEED", "NÉÉD"),
    "fixed, padded by bytes": SPACED.replace("NEED", "ÉÉ"),
    "fixed, Latin-1": SPACED.replace("NEED", "N°°D").encode("latin-1"),
    "keywords as names": FREE.replace(" X ", " NAME ").replace("CAP", "ENDATA").replace(" B ", " RHS "),
    "numerals and quotes": FREE.replace("CAP", "65").replace("NEED", "'MARKER'").replace("MIX", "'ENDX'"),
    "one name, three spaces": FREE.replace(" X ", " CAP ").replace(" B ", " CAP "),
    "blank lines": PLAN.replace("\n", "\n\n \t\n"),
    "lower case": PLAN.lower(),
    "names keep their case": FREE.replace("NEED", "cap").replace(" Y ", " x "),
    "star": FREE.replace("CAP", "*C*").replace("\n", "\n* X CAP 9\n"),
    "dollar comments": FREE.replace("\n", " $ CAP 9\n"),
    "fixed dollar comments": SPACED.replace("3\n", "3   $ CAP 9 and then more\n").replace("COST\n", "COST      $ c\n"),
    "dollar names": FREE.replace("CAP", "$C").replace("NEED", "$N").replace(" X ", " $X ").replace(" B ", " $B "),
    "fixed dollar names": SPACED.replace("C AP", "$ AP"),
    "no NAME": PLAN.removeprefix("NAME          PLAN\n"),
    "empty NAME": PLAN.replace("          PLAN", ""),
    "objective not first": PLAN.replace(" N  COST\n", "").replace("COLUMNS", " N  COST\nCOLUMNS"),
    "second N row": with_lines("RANGES", "R Z 1", text=FREE.replace("E MIX", "E MIX\n N Z"))
    .replace("X NEED 3", "X NEED 3 Z 9")
    .replace("MIX 8", "MIX 8 Z 1e30"),
    "OBJNAME": with_lines("ROWS", "N  OTHER").replace("ROWS", "OBJNAME COST\nROWS"),
    "OBJNAME, next line": with_lines("ROWS", "N  OTHER").replace("ROWS", "OBJNAME\n  COST\nROWS"),
    "OBJSENSE over comment": "*SENSE:Maximize\nOBJSENSE\n MIN\n" + PLAN,
    "SENSE comment, line 2": "*\n*SENSE:Maximize\n" + PLAN,
    "no set names": FREE.replace(" B ", " "),
    "set continues": FREE.replace(" B MIX", " MIX"),
    "number forms": FREE.replace(" 1 ", " 1. ").replace(" 2", " +.2E1").replace(" 3", " 30d-1").replace("5", ".5D+01"),
    "explicit zero": FREE.replace("X NEED 3", "X NEED 3 MIX 0"),
    "text after ENDATA": PLAN + "BOUNDS\n UP B X 1\n QUADOBJ\n\0\0",
    "Ctrl-Z": PLAN.rstrip() + "\x1a",
    "LAZYCONS": PLAN.replace(" E  MIX", "LAZYCONS\n E  MIX"),
}


@pytest.mark.parametrize("form", SAME)
def test_forms_of_one_model(form):
    model = read(SAME[form])
    assert (numbers(model), model.warnings) == (numbers(read(PLAN)), [])


def test_inner_spaces_are_part_of_a_name():
    assert read(SPACED).row_names[0] == "C AP"


@pytest.mark.parametrize("header", ["OBJSENSE MAX", "OBJSENSE\n  MAXIMIZE", "objsense\nmax", "OBJSENSE\tMaximize"])
def test_objsense(header):
    for text in f"{header}\n{PLAN}", PLAN.replace("ROWS", f"{header}\nROWS"):
        model = read(text)
        assert (model.maximize, model.c.tolist(), model.warnings) == (True, [1, 4], [])


def test_sense_comment_maximises_and_says_so():
    model = read("*SENSE:Maximize\n" + PLAN)
    assert model.maximize
    assert "*SENSE" in model.warnings[0]


def test_objective_constant():
    assert read(with_lines("RHS", "B COST 2.5")).offset == -2.5
    assert read("OBJSENSE MAX\n" + with_lines("RHS", "B COST 2.5")).offset == -2.5


def test_missing_parts():
    model = read("ROWS\n G R\nCOLUMNS\n X R 1\n Y $ empty column\nENDATA")
    assert (model.c.tolist(), model.row_lower.tolist(), model.A.toarray().tolist()) == ([0, 0], [0], [[1, 0]])
    assert read("NAME\nROWS\nCOLUMNS\nENDATA").A.shape == (0, 0)


@pytest.mark.parametrize(
    ("line", "row", "bounds"),
    [
        ("R CAP -2", 0, (4, 6)),
        ("R NEED -2", 1, (7, 9)),
        ("R MIX 2", 2, (8, 10)),
        ("MIX -2", 2, (6, 8)),
        ("R CAP 0", 0, (6, 6)),
        ("R MIX -1e20", 2, (-inf, 8)),
    ],
)
def test_ranges(line, row, bounds):
    model = read(with_lines("RANGES", line))
    assert (model.row_lower[row], model.row_upper[row]) == bounds


@pytest.mark.parametrize("infinity", ["1e20", "10E20", "inf", "+Infinity", "1e999"])
def test_infinite_right_hand_side(infinity):
    assert read(FREE.replace("CAP 6", f"CAP {infinity}")).row_upper[0] == inf


@pytest.mark.parametrize(
    ("lines", "bounds", "warning"),
    [
        (["LO B X -1", "UP B X 2"], (-1, 2), None),
        (["fx B X 3"], (3, 3), None),
        (["UP X 2", "MI X"], (-inf, 2), None),
        (["UP B X 2", "MI X -1e+30"], (-inf, 2), None),
        (["MI B X -1e+30", "PL B X $ comment"], (-inf, inf), None),
        (["FR B X"], (-inf, inf), None),
        (["LO B X -1e30", "UP B X 1e20"], (-inf, inf), None),
        (["UP B X 0"], (0, 0), None),
        (["UP B X -3"], (-inf, -3), "line 16: column 'X' has a negative upper bound"),
        (["UP B X -3", "LO B X 0"], (0, -3), None),
        (["UP B X -3", "UP B X 5"], (0, 5), "line 17: column 'X' has the same bound set twice"),
        (["UP B X 1", "UP OTHER X 2", "LO OTHER Z 1"], (0, 1), "using the first, 'B', skipping 'OTHER'"),
        (["BV B X"], (0, 1), "1 integer column is"),
        (["LI B X 2", "UI B X 4"], (2, 4), "LP relaxation"),
    ],
)
def test_bounds(lines, bounds, warning):
    model = read(with_lines("BOUNDS", *lines))
    assert (model.columns, model.col_lower[0], model.col_upper[0]) == (2, *bounds)
    assert [warning in message for message in model.warnings] == ([True] if warning else [])


def test_marked_column_is_binary_until_it_has_a_bound():
    assert read(MARKED).col_upper.tolist() == [1, inf]
    assert read(MARKED.replace("CAP ", "C AP").replace(" CAP\n", " C AP\n")).col_upper.tolist() == [1, inf]
    model = read(with_lines("BOUNDS", "LO B X 0", text=MARKED))
    assert model.col_upper.tolist() == [inf, inf]
    assert "LP relaxation" in model.warnings[0]


def test_only_the_first_set_counts():
    model = read(with_lines("RANGES", "R CAP 1", "S NEED 1", text=FREE.replace("B MIX 8", "C MIX 9 CAP 1\n B MIX 8")))
    assert (model.row_lower.tolist(), model.row_upper.tolist()) == ([5, 7, 8], [6, inf, 8])
    assert [message.split()[0] for message in model.warnings] == ["RHS", "RANGES"]


def test_column_that_comes_back():
    model = read(FREE.replace(" X NEED 3\n", "").replace("RHS", " X NEED 3\nRHS"))
    assert numbers(model) == numbers(read(PLAN))
    assert model.warnings == ["line 10: column 'X' comes back after other columns; it is read as one variable"]


@pytest.mark.parametrize(("first", "second"), [("X", "\xa0X"), ("\xe9", "e\u0301")])
def test_columns_that_look_alike(first, second):
    model = read(FREE.replace(" X ", f" {first} ").replace(" Y ", f" {second} "))
    assert model.col_names == [first, second]
    assert model.warnings == [f"columns {first!a} and {second!a} look alike, but are read as two variables"]


def test_columns_only_in_bounds_share_one_warning():
    model = read(with_lines("BOUNDS", *(f"UP B Z{k} {k}" for k in range(1000))))
    assert (model.columns, model.col_names[-1], model.col_upper[-1]) == (1002, "Z999", 999)
    assert len(model.warnings) == 1
    assert "likewise 999 more" in model.warnings[0]


def test_numbers_are_correctly_rounded():
    rng = random.Random(1)
    tie = "9007199254740993"  # halfway between two doubles
    texts = [tie, f"{tie}.{'0' * 900}1", f"{tie}.{'0' * 900}", f"0.{'0' * 900}1e901", "2.4703282292062328e-324"]
    for _ in range(3000):
        digits = str(rng.randrange(10 ** rng.randint(1, 22)))
        point = rng.randint(0, len(digits))
        texts.append(f"{rng.choice('+-')}{digits[:point]}.{digits[point:]}e{rng.randint(-40, 18 - point)}")
    columns = "".join(f" X{k} C {text}\n" for k, text in enumerate(texts))
    assert read(f"ROWS\n N C\nCOLUMNS\n{columns}ENDATA").c.tolist() == list(map(float, texts))


@pytest.mark.parametrize(
    "text", ["nan", "1_000", "3x", ".", "-", "e5", "1e", "1e+", "1.2.3", "0x10", ".inf", "$5", "٣"]
)
def test_not_a_number(text):
    for line, old in (9, "NEED 3"), (13, "MIX 8"):
        with pytest.raises(ReadError) as caught:
            read(FREE.replace(old, f"{old[:-1]}{text}"))
        assert (caught.value.line, caught.value.message) == (line, f"'{text}' is not a number")


@pytest.mark.parametrize(
    ("text", "line", "complaint"),
    [
        ("* note\n\n" + FREE.replace("NEED 3", "NEED 2,75"), 11, "decimal mark must be a point"),
        (FREE.replace("NEED 3", "NEED -1e20"), 9, "coefficient must be finite: 'X NEED -1e20'"),
        (with_lines("RHS", "B COST inf"), 12, "objective constant"),
        (FREE.replace("MIX 8", "MIX 1e30"), 13, "nothing satisfies this right-hand side"),
        (FREE.replace("NEED 7", "NEED 1e30"), 12, "nothing satisfies this right-hand side"),
        (with_lines("RANGES", "R CAP 1", text=FREE.replace("CAP 6", "CAP inf")), 15, "a range needs a finite"),
        (with_lines("BOUNDS", "LO B X inf"), 16, "nothing satisfies this bound"),
        (with_lines("BOUNDS", "FX B X -1e20"), 16, "nothing satisfies this bound"),
        (with_lines("BOUNDS", "SC B X 1"), 16, "semi-continuous"),
        (with_lines("BOUNDS", "XX B X 1"), 16, "unknown bound type 'XX'"),
        (with_lines("BOUNDS", "UP B X"), 16, "lacks its column or its value"),
        (with_lines("BOUNDS", "UP B X 1 2"), 16, "too many fields"),
        (FREE.replace("X NEED", "X CAP"), 9, "column 'X' has two values for row 'CAP', the first on line 8"),
        (FREE.replace("RHS", " X COST 0\nRHS"), 11, "two values for row 'COST', the first on line 8"),
        (FREE.replace("B MIX", "B CAP"), 13, "RHS set 'B' has two values for row 'CAP', the first on line 12"),
        (FREE.replace("E MIX", "E CAP"), 6, "row 'CAP' is declared twice, first on line 4"),
        (FREE.replace("E MIX", "Q MIX"), 6, "unknown row type 'Q'"),
        (FREE.replace("E MIX", "E"), 6, "needs a type and a name"),
        (FREE.replace("X NEED", "X \x1b[2J"), 9, r"unknown row '\\x1b\[2J'"),
        (FREE.replace("B MIX", "B MAX"), 13, "unknown row 'MAX'"),
        (with_lines("RANGES", "R MAX 1"), 15, "unknown row 'MAX'"),
        (FREE.replace("NEED 3", "NEED"), 9, "do not pair up"),
        (FREE.replace("MIX 8", "MIX"), 13, "do not pair up"),
        (FREE.replace("CAP 2", "CAP 2 MIX 1"), 8, "too many fields"),
        (SPACED.replace("B         MIX", "B         MAX"), 13, "unknown row 'MAX'"),
        (SPACED.replace("NEED                 3", "NEED                 31"), 9, "fits neither"),
        (SPACED.replace("    X         COST", "              COST"), 8, "first column has no name"),
        (PLAN.replace("ROWS", "OBJNAME CAP\nROWS"), 2, "no such N row"),
        (PLAN.replace("ROWS", "OBJSENSE\n UP\nROWS"), 3, "unknown sense 'UP'"),
        (PLAN.replace("ROWS", "OBJSENSE MAX\n MIN\nROWS"), 3, "already given"),
        (PLAN.replace("ENDATA", "* the end"), 16, "cut short"),
        (PLAN[: PLAN.index("MIX                  8") + 2], 13, "cut short"),
        (PLAN + "NAME\nQUADOBJ\n", 18, "not a linear program"),
        (PLAN.replace("RANGES", "QSECTION COST\n X X 1"), 14, "not a linear program"),
        (PLAN.replace("RANGES", "sos\n S1 SOS"), 14, "not a linear program"),
        (PLAN.replace("RANGES", "GENCONS"), 14, "unsupported section 'GENCONS'"),
        (with_lines("COLUMNS", "S1 SET 'MARKER' 'SOSORG'"), 8, "only INTORG and INTEND"),
        (FREE.replace(" B MIX", "RANGES MIX"), 13, "must be indented"),
        (FREE.replace("ROWS", " ROWS N"), 2, "must start in column 1"),
        (FREE.replace("NEED 3", "NEED\xa03"), 9, r"no-break .*U\+00A0"),
        (FREE.replace(" N COST", "\u3000N COST"), 3, r"special space \(U\+3000"),
        (FREE.replace("NEED 3", "NEED\0 3"), 9, "binary data"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_errors(text, line, complaint):
    with pytest.raises(ReadError, match=rf"^<stream>:{line}: .*{complaint}"):
        read(text)
