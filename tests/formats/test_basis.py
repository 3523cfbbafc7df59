import gzip
import io
from math import inf

import numpy as np
import pytest

from ipmsolve import Basis, Model, ModelError, ReadError, read_basis, write_basis

MODEL = Model(
    np.zeros(6),
    np.ones((4, 6)),
    row_lower=[-inf, 0, 0, -inf],
    row_upper=[1, 1, inf, inf],
    col_lower=[0, 0, 0, -inf, -inf, 0],
    col_upper=[inf, inf, 1, 2, inf, 1],
    name="demo",
    row_names=["b c", "c", "a long name of a row", "spare"],
    col_names=["a", "a b", "größe", "x", "UL", "last"],
)
BASIS = Basis(["basic", "basic", "upper", "upper", "free", "lower"], ["upper", "lower", "basic", "basic"])


def read(text, model=MODEL):
    return read_basis(io.BytesIO(text.encode()), model)


def test_the_file_has_the_fixed_layout_and_reads_back(tmp_path):
    write_basis(tmp_path / "b.bas", MODEL, BASIS)
    text = (tmp_path / "b.bas").read_text("utf-8")
    uppers = [" UL größe     _dummy_", " UL x         _dummy_"]
    assert text.splitlines()[2:] == [" XU a         b c", " XL a b       c", *uppers, "ENDATA"]
    assert read_basis(tmp_path / "b.bas", MODEL) == BASIS
    assert read_basis(io.BytesIO(gzip.compress(text.replace("\n", "\r\n").encode())), MODEL) == BASIS


def test_other_writers():
    """CPLEX calls any one-sided row XL, and Clp adds values."""
    basis = read("* comment\nNAME other Rows 4\n XL last  b c  3.5\n xu x c\n UL größe _dummy_ 1\n LL a\nENDATA")
    assert basis == Basis(["lower", "lower", "upper", "basic", "free", "basic"], ["upper", "upper", "basic", "basic"])


def test_a_model_that_has_grown_keeps_its_basis():
    assert read("NAME demo\n* 1 rows, 1 columns\n XL a c\nENDATA\n").rows == ["basic", "lower", "basic", "basic"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        ("NAME\n XU y c\nENDATA", ":2: column 'y' is not in the model; the basis belongs to another model"),
        ("NAME\n XU x d\nENDATA", ":2: row 'd' is not in the model"),
        ("NAME small\n* 1 rows, 2 columns\nENDATA", ":2: the basis belongs to another model: 'small', with 1 rows"),
        (" XU x\nENDATA", ":1: the name of a row is missing"),
        (" XU x c\n UL x\nENDATA", ":2: column 'x' is in the basis file more than once"),
        ("NAME m\nROWS\n", ":2: expected XU, XL, UL or LL"),
        (" XU x c\n", "ends without ENDATA"),
    ],
)
def test_bad_files(text, cause):
    with pytest.raises(ReadError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("names", "basis", "cause"),
    [
        ("xy", None, "expected a Basis"),
        ("xy", BASIS, "another model"),
        ("xy", Basis(["basic", "low"], ["lower"]), "not 'low'"),
        ("xy", Basis(["basic", "basic"], ["lower"]), "has 2 basic entries"),
        ("xx", Basis(["basic", "lower"], ["lower"]), "2 columns are called 'x'"),
    ],
)
def test_what_cannot_be_written(tmp_path, names, basis, cause):
    with pytest.raises(ModelError, match=cause):
        write_basis(tmp_path / "b.bas", Model([1, 1], [[1, 1]], col_names=list(names)), basis)
    assert not list(tmp_path.iterdir())
