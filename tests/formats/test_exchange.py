"""Bases and solutions that cross between solvers."""

import io
import re
import shutil
import subprocess

import pytest

import ipmsolve
from ipmsolve import Basis, Model, ReadError, read_basis, read_solution, write_basis, write_model, write_solution
from ipmsolve.formats.lp.writer import NAME_RULES

# At the optimum, a range of either type is on either side, and a column is on its upper bound.
MPS = """NAME demo
ROWS
 N loss
 L llow
 L lup
 G glow
 G gup
 L slack
COLUMNS
 a loss 1 llow 1
 b loss -1 lup 1
 c loss 1 glow 1
 d loss -1 gup 1
 u loss -1 slack 1
RHS
 b llow 20 lup 20
 b glow 10 gup 10
 b slack 5 loss -3
RANGES
 r llow 10 lup 10
 r glow 10 gup 10
 r slack 9
BOUNDS
 UP b u 2
ENDATA
"""
MODEL = ipmsolve.read(io.BytesIO(MPS.encode()))
BASIS = Basis(["basic"] * 4 + ["upper"], ["lower", "upper", "lower", "upper", "basic"])
PAIRS = " XL a llow\n XL b lup\n XL c glow\n XL d gup\n"
HIGHS = "HiGHS_basis_file v2\nValid\n# Columns 5\na 1\nb 1\nc 1\nd 1\nu 2\n"
HIGHS += "# Rows 5\nllow 0\nlup 2\nglow 0\ngup 2\nslack 1\n"
GLPK = "c Problem: demo\nc\ns bas 5 5 f f -19\n" + "".join(
    f"{key} {k} {word} 0 0\n" for key, words in (("i", "lulub"), ("j", "bbbbu")) for k, word in enumerate(words, 1)
)


def read(text, model=MODEL):
    return read_basis(io.BytesIO(text.encode()), model)


@pytest.mark.parametrize(
    "text",
    [
        HIGHS,
        re.sub(r"(?m)^llow", "HiGHS_R0", HIGHS),
        "HiGHS v1\nValid\n# Columns 5\n1 1 1 1 2\n# Rows 5\n0 2 0 2 1\n",
        GLPK + "e o f\n",
        f"NAME 10 Variables 5 Constraints\n{PAIRS} XL MPS_Rgslack slack\n UL u\n UL MPS_Rgllow\n UL MPS_Rggup\nENDATA",
        f"NAME 10 Variables 5 Constraints\n{PAIRS} XL Rgslack slack\n UL u\n UL Rgllow\n UL Rgglow\nENDATA",
        f"NAME m.lp Iterations 3\n{PAIRS} XL Rgslack slack\n UL u\n UL Rglup\n UL Rggup\nENDATA",
        f"NAME\n{PAIRS} XU ~~row5 slack\n UL u\n UL ~~row2\n UL ~r_4\n UL ~~constant\nENDATA",
        " BS a\n BS b\n BS c\n BS d\n UL u\n LL llow\n UL lup\n LL glow\n UL gup\n BS slack\nENDATA",
    ],
    ids=["highs", "nameless", "highs 1", "glpk", "gurobi mps", "gurobi", "cplex lp", "stand-ins", "BS"],
)
def test_the_files_of_other_solvers(text):
    assert read(text) == BASIS


def test_clp_says_bs_of_what_is_not_basic():
    assert read(" BS a _dummy_ 0.0\nENDATA").columns[0] == "lower"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("HiGHS_basis_file v2\nNone\n", "had no basis"),
        (HIGHS.replace("u 2", "v 2"), "column 'v' is not in the model"),
        (HIGHS.replace("u 2", "u 7"), ":8: expected a name and a status"),
        (HIGHS.replace("u 2", "u 1"), "6 basic entries for the model's 5 rows"),
        (HIGHS.replace("slack 1\n", ""), "cut short"),
        (GLPK, "cut short"),
        (GLPK.replace("bas", "ipt"), "has no basis"),
        (GLPK.replace("bas 5 5", "bas 5 4").replace("j 5 u 0 0", "e o f"), "another model"),
    ],
)
def test_bad_bases(text, cause):
    with pytest.raises(ReadError, match=cause):
        read(text)


@pytest.mark.parametrize("format", ["mps", "highs"])
@pytest.mark.parametrize("name", ["\udc80", "a\nb", "\x1a", "a\0", " a", "", "a b", "a\x85", "a " * 70 + "b"])
def test_any_name_comes_back(tmp_path, name, format):
    model = Model([1, 1, 1], [[1, 1, 1], [1, 2, 3]], 0, 1, 0, 1, row_names=[name, "_"], col_names=["_", name, "a_b"])
    basis = Basis(["lower", "basic", "upper"], ["upper", "basic"])
    write_basis(tmp_path / "b.bas", model, basis, format=format)
    assert read_basis(tmp_path / "b.bas", model) == basis


def test_clp_knows_fixed_names_without_their_spaces(tmp_path):
    model, basis = Model([1], [[1]], 0, 1, row_names=["r 1"], col_names=["x 1"]), Basis(["basic"], ["lower"])
    write_basis(tmp_path / "b.bas", model, basis)
    assert " XL x1        r1\n" in (tmp_path / "b.bas").read_text()
    assert read_basis(tmp_path / "b.bas", model) == read(" XL x 1       r 1\nENDATA", model) == basis


def test_a_basis_may_have_the_names_of_a_converted_model():
    model = Model([1, 1], [[1, 1]], 0, 1, 0, 1, row_names=["r[1]"], col_names=["e1", "a|b"])
    for text in " XL e1 r(1)\n UL a|b\nENDATA", " XL _e1 r(1)\n UL a_b\nENDATA":
        assert read(text, model) == Basis(["basic", "upper"], ["lower"])


def test_names_that_cplex_misreads_are_replaced():
    names = ["e", "E1x", "eel", "e.x", "a|b", "energy", "e_1", "x" * 255]
    assert NAME_RULES.applied(names) == ["_e", "_E1x", "_eel", "_e.x", "a_b", "energy", "e_1", "x" * 243]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_model("m.mps", MODEL)
    write_model("m.lp", MODEL)


def highs_on(file):
    highs = pytest.importorskip("highspy").Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(file)
    return highs


def run(*command):
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_highs_restarts_from_our_basis_and_reads_our_solution(files):
    write_basis("b.bas", MODEL, BASIS, format="highs")
    highs = highs_on("m.mps")
    assert highs.readBasis("b.bas").name == "kOk" and highs.run().name == "kOk"
    assert highs.getInfo().simplex_iteration_count == 0 and highs.getObjectiveValue() == -19
    write_solution("s.sol", MODEL, ipmsolve.solve(MODEL, crossover=True))
    highs = highs_on("m.mps")
    assert highs.readSolution("s.sol", 0).name == "kOk" and highs.getSolution().col_value == [10, 20, 10, 20, 2]


def test_clp_restarts_from_our_basis(files):
    write_basis("b.bas", MODEL, BASIS)
    assert "objective -19 - 0 iterations" in run("clp", "m.mps", "-presolve", "off", "-basisI", "b.bas", "-primalS")


@pytest.mark.parametrize("file", ["m.mps", "m.lp"])
@pytest.mark.parametrize("solver", ["highs", "clp", "glpsol"])
def test_we_read_their_bases(files, solver, file):
    if solver == "highs":
        highs = highs_on(file)
        highs.run()
        highs.writeBasis("b.bas")
    elif solver == "clp":
        run("clp", file, "-solve", "-basisO", "b.bas")
    else:
        run("glpsol", "--lp" if file == "m.lp" else "--freemps", file, "-w", "b.bas")
    assert read_basis("b.bas", MODEL) == BASIS


def test_our_sol_file_reads_back(files):
    result = ipmsolve.solve(MODEL, crossover=True)
    write_solution("s.sol", MODEL, result)
    stated = read_solution("s.sol")
    assert (stated.status, stated.objective, stated.basis, stated.format) == ("optimal", -19, BASIS, "highs")
    assert (stated.x.tolist(), stated.y.tolist()) == (result.x.tolist(), result.y.tolist())
    assert read_basis("s.sol", MODEL) == BASIS
