"""Files as people type them: read if their meaning is clear, with a warning if it is in doubt."""

import csv
import io

import pytest

import ipmsolve
from ipmsolve import ReadError
from tests.data import data_path
from tests.formats.samples import numbers

LP = """Maximize
 gain: 5 desk + 4 shelf
Subject To
 wood: 6 desk + 4 shelf <= 24
 glue: desk + 2 shelf <= 6
Bounds
 shelf <= 5
End
"""
MPS = """NAME kiln
ROWS
 N cost
 G heat
 L dust
COLUMNS
 peat cost 3 heat 2
 peat dust 4
 coke cost 8 heat 5
RHS
 b heat 20 dust 16
BOUNDS
 UP b peat 3
ENDATA
"""


def read(text):
    return ipmsolve.read(io.BytesIO(text.encode()))


def assert_same(model, expected, warning):
    model.row_names = expected.row_names
    assert numbers(model) == numbers(expected)
    assert [message.startswith(warning) for message in model.warnings] == [True] * bool(warning), model.warnings


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        *((" glue:", f" {word}:\n", "") for word in ("bound", "Bounds", "end", "st", "max", "General", "sos")),
        *((" gain:", f" {word}:\n", "") for word in ("bounds", "end", "st")),
        *((" glue:", f" {label}:", "") for label in ("my glue", "end stock", "max glue (kg)", "bound 2")),
        (" gain:", " st:", ""),
        (" gain:", " total gain:", ""),
        (" gain:", " z =", "line 2: the word before ="),
        (" glue:", "Delayed rows\n glue:", ""),
        (" glue:", "User Cuts\n glue:", "line 5: cuts are read as ordinary rows"),
        (" glue:", "Model cuts:\n glue:", "line 5: cuts"),
        ("24\n glue:", "24", "line 4: a right-hand side is one number"),
        ("24\n glue:", "24;", ""),
        ("<= 6", "< = 6, # kg", ""),
        ("<= 6", "<= 6 // kg: two", ""),
        (" glue", " /* old: x <= 1\n */ glue", ""),
        (" glue", "\\* old:\n x <= 1\n*\\\n glue", ""),
        (" wood", "\\* never closed\n wood", ""),
        (" wood", "\\* banner\n\\ of two lines *\\\n wood", ""),
        ("Maximize", "\\* A week,\n in two lines *\\ Maximization", ""),
        ("Maximize", "/* A week */\nMaximize", ""),
        ("Maximize", "Problem\n week\nMaximize", ""),
        ("Maximize", "A joiner's week\n\nMaximize", "line 3: the text before this line is ignored"),
        *(
            ("shelf\nS", f"shelf + {part}\nS", "")
            for part in ("[ ]", "[]/2", "[\n] / 2", "[ 0 desk^2 + 0 desk * shelf]/2")
        ),
        ("Subject To", "subj to", ""),
        (" shelf <= 5", " cap: shelf <= 5; desk <= inf;", ""),
        ("End", "General Constraints\nInts:\nEnd.", ""),
        ("End\n", "End\nNotes: 1/0 /*\n", "line 9: the text after End is ignored"),
        ("End\n", "", "line 7: the file ends without End"),
    ],
)
def test_lp_forms(old, new, warning):
    assert old in LP
    assert_same(read(LP.replace(old, new)), read(LP), warning)


def test_the_objective_may_come_later():
    objective, rest = LP.split("Subject")
    assert_same(read("Subject" + rest.replace("Bounds", objective + "Bounds")), read(LP), "")


def test_a_colon_makes_a_label_unless_the_file_shows_a_heading():
    text = LP.replace("Bounds", "Bounds:")
    model = read(text)
    assert model.row_names[2] == "Bounds" and model.warnings[0].startswith("line 6: a keyword with a colon")
    for heading in text.replace("To", "To:"), text.replace("<= 5", "<= 5\n desk >= 0\n shelf free"):
        model = read(heading)
        assert model.rows == 2 and model.warnings[0].startswith("line 6: the keyword is read as a heading")
    assert read(LP.replace("To", "To:").replace(" glue:", "bound:\n")).row_names == ["wood", "bound"]
    assert read("min\nst:\n x >= 1\nend").rows == read("min\nst: x >= 1\nend").rows == 1


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("2 (desk + shelf)", "brackets do not group"),
        ("2{desk - shelf}", "brackets do not group"),
        ("lamp/2", "does not divide"),
        ("desk/shelf", "does not divide"),
        ("shelf; + desk", "punctuation"),
        ("desk,shelf", "comma"),
        ("abs(desk)", "no functions"),
        ("|desk|", "no functions"),
        ("desk + ... + shelf", "dots"),
        ("desk\u2212shelf", "typeset"),
        ("desk \\* oak *\\ + shelf\n", "is ignored"),
        ("x(1,2) + y[a/b] + kg/h + max(lamp) + p.1", None),
    ],
)
def test_what_looks_like_algebra_gets_a_warning(terms, cause):
    model = read(LP.replace("desk + 2 shelf", terms))
    assert [text.startswith("line 5: ") and cause in text for text in model.warnings] == [True] * bool(cause)


def test_a_writer_may_use_any_name():
    assert not read("\\Problem name: p\nMinimize\n 2 # + (a + b/2 + c,d + e;\nEnd\n").warnings


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<= 6", "<= 6 - 2 desk", "one number"),
        ("<= 6", "<= 6desk >= 0", "one number"),
        ("<= 6", "<= 6,5", "decimal mark"),
        ("shelf\nS", "shelf + [ 0 desk^2 + 0.5 shelf^2 ]\nS", "quadratic"),
        (" glue", " /* glue", "never closed"),
        ("Maximize", "Bounds\n desk free\nMaximize", "starts with Minimize"),
        ("End", "end x <= 3\nEnd", "only comments may follow End"),
    ],
)
def test_lp_refusals(old, new, cause):
    with pytest.raises(ReadError, match=cause):
        read(LP.replace(old, new))


@pytest.mark.parametrize("name", ["m.lp", "m.txt"])
@pytest.mark.parametrize(
    "text",
    [
        "max: 3x + 2y;",
        "/* week */\n\nmax: 3x + 2y; /* gain */\nc1: x + y <= 4; // wood\nint x;",
        "// week\nMinimise : ;\nst: x >= 1;\n",
        "maximize:\n 3x\n + 2y\n;\nc1: x <= 4;\n",
        "3 x + 2 y;\nx + y >= 1;\n",
        "/* Objective function */\nmin: " + "+x1 +x2\n" * 3000 + ";\n\n/* Constraints */\n+x1 >= 2;\n",
        "min: " + "+x1 +x2\n" * 3000 + "+y;\n",
        "min: " + "+x1 +x2\n" * 3000 + "+y;\nc1: x1 >= 2; /* least */\n",
    ],
    ids=range(8),
)
def test_lp_solve_is_named(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(ReadError, match="lp_solve -parse FILE -wfmps"):
        ipmsolve.read(tmp_path / name)


def test_an_empty_lp_file(tmp_path):
    (tmp_path / "m.lp").touch()
    with pytest.raises(ReadError, match="the file is empty"):
        ipmsolve.read(tmp_path / "m.lp")


def test_mathprog_is_named():
    with pytest.raises(ReadError, match="MathProg"):
        read("# week\nvar x >= 0;\nmaximize gain: x;\nsubject to wood: x <= 4;\nend;\n")


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        *((" L dust", f"{header}\n L dust", "") for header in ("DELAYEDROWS", "LAZYCONS")),
        *((" L dust", f"{header}\n L dust", "line 5: cuts") for header in ("USERCUTS", "MODELCUTS")),
        (" L dust", "LAZYCONS\n L2 dust", ""),
        *(("\n", f" {remark}\n", "") for remark in ("*note", "* cost 3 is a guess, as of May", "# note")),
        ("\n ", "\n  * the cost of peat\n# more\n ", ""),
        ("\n ", "\n", ""),
        ("\n", "\n  ", ""),
        ("UP b peat 3", "UP peat 3 *t", ""),
        ("ROWS", "OBJSENS\n MINIMISE * of course\nROWS", ""),
        ("ENDATA", "SOS\nQUADOBJ\nENDATA", ""),
    ],
)
def test_mps_forms(old, new, warning):
    assert_same(read(MPS.replace(old, new)), read(MPS), warning)


def test_a_star_may_still_begin_a_name():
    model = read(MPS.replace("dust", "*dust").replace("peat", "*").replace("coke", "#coke"))
    assert (model.row_names[1], model.col_names, model.nonzeros, model.col_upper[0]) == ("*dust", ["*", "#coke"], 3, 3)
    with pytest.raises(ReadError, match="unknown row '\\*dust'"):
        read(MPS.replace("peat dust", "peat *dust"))


@pytest.mark.parametrize("mark", ["\x1b[32m", "\u200b"])
def test_an_invisible_mark_does_not_split_a_column_unseen(mark):
    assert "look alike" in read(MPS.replace("peat dust", f"{mark}peat dust")).warnings[0]


def test_a_header_is_not_taken_for_data():
    with pytest.raises(ReadError, match=":10: unknown or unsupported section"):
        read(MPS.replace("RHS\n b", "RHS"))


def test_the_typed_cases():
    folder = data_path("typed-cases")
    for case in csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        result = ipmsolve.solve(ipmsolve.read(folder / case["file"]))
        assert result.objective == pytest.approx(float(case["objective"])), case["file"]


def test_an_objective_that_is_named_by_an_equals_sign_defines_no_column():
    model = ipmsolve.read(io.BytesIO(b"Maximize\n z = 3 x + 2 y\nst\n x + y <= 4\n z <= 3\nend\n"))
    assert model.c.tolist() == [3, 2, 0] and "line 2" in model.warnings[0] and "objective's name" in model.warnings[0]
