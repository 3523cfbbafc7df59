"""`read(exact=True)` keeps a file's numbers, and `Model.rationals` gives them."""

import copy
import io
import pickle
import random
from fractions import Fraction as F

import numpy as np
import pytest

import ipmsolve
from ipmsolve import Model, ReadError
from ipmsolve.formats.writing import render
from ipmsolve.model import VECTORS, rechecked
from tests.formats.samples import packed

LONG = "0.12345678901234567890123"
MPS = f"""NAME
ROWS
 N spare
 N cost
 G heat
 L dust
 E ash
OBJNAME cost
COLUMNS
 peat cost 0.1 heat 1/3
 peat dust {LONG} spare 1/7
 coke cost -2/7 heat 1e-400
 coke ash 1D-1
RHS
 b heat 0.1 dust 1/3
 b cost 1/9
 other heat 1/11
RANGES
 r heat 0.2 dust 0.5
 r ash -1/6
BOUNDS
 UP b peat 1/13
 UP b peat 7/3
 MI b coke 1/5
 UP b coke 1e999999999
ENDATA
"""
LP = f"""Minimize
 cost: 0.3 peat - 2/7 coke - 0.2 peat - 1/18 - 1/18
Subject To
 heat: 0.2 <= 1/3 peat + 1e-400 coke + 0.1 <= 0.4
 dust: -1/6 <= {LONG}peat <= 1/3
 ash: 0 >= 0.1 coke + 0.1 peat + 0.2 peat - 0.3 peat >= -1/6
Bounds
 peat <= 7/3
 coke free
End
"""
MEANING = {
    "A": {(0, 0): F(1, 3), (1, 0): F(LONG), (0, 1): F(1, 10**400), (2, 1): F(1, 10)},
    "c": [F(1, 10), F(-2, 7)],
    "row_lower": [F(1, 10), F(-1, 6), F(-1, 6)],
    "row_upper": [F(3, 10), F(1, 3), 0],
    "col_lower": [0, None],
    "col_upper": [F(7, 3), None],
    "offset": F(-1, 9),
}


def read(text, exact=True):
    return ipmsolve.read(io.BytesIO(text.encode()), exact=exact)


def fractions_of(model):
    given = model.rationals()
    numbers = [F(*ratio) for ratio in given.numbers] + [None]
    columns = np.repeat(np.arange(model.columns), np.diff(given.indptr))
    matrix = {(row, column): numbers[k] for row, column, k in zip(given.indices, columns, given.entries, strict=True)}
    vectors = {label: [numbers[k] for k in getattr(given, label)] for label in VECTORS}
    return {"A": matrix, **vectors, "offset": numbers[given.offset]}


@pytest.mark.parametrize("text", [MPS, LP], ids=["mps", "lp"])
def test_every_number_is_kept_and_its_double_is_the_nearest(text):
    model = read(text)
    assert fractions_of(model) == MEANING
    for label in VECTORS:
        doubles = [value if np.isfinite(value) else None for value in getattr(model, label)]
        assert doubles == [number and float(number) for number in MEANING[label]]
    assert (model.offset, model.nonzeros) == (-1 / 9, 3)


def test_any_other_model_is_its_doubles():
    for model in read(MPS, exact=False), Model(**vars(read(MPS))):
        numbers = fractions_of(model)
        assert numbers["c"] == [F(0.1), F(-2 / 7)] and numbers["A"][0, 0] == F(1 / 3) and len(numbers["A"]) == 3
    assert fractions_of(Model([0.1]))["A"] == {}


@pytest.mark.parametrize("twin", [copy.copy, copy.deepcopy, rechecked, lambda model: pickle.loads(pickle.dumps(model))])
def test_copies_stay_exact(twin):
    assert fractions_of(twin(read(MPS))) == MEANING


def test_an_edit_wins_and_the_rest_stays():
    model = read(MPS)
    model.c[1], model.offset, model.col_upper = 0.7, 0.3, [np.inf, 0.1]
    model.A[1, 0] = 0.0
    model.row_upper[0] = 0.1
    edited = {"c": [F(1, 10), F(0.7)], "offset": F(0.3), "col_upper": [None, F(0.1)]}
    edited |= {"A": {(0, 0): F(1, 3), (2, 1): F(1, 10)}}
    edited |= {"row_lower": [F(0.1), F(-1, 6), F(-1, 6)], "row_upper": [F(0.1), F(1, 3), 0]}
    assert fractions_of(model) == MEANING | edited
    model.A = [[0.1, 0.1], [0, 0], [0, 0]]
    assert fractions_of(model)["A"] == {(0, 0): F(0.1), (0, 1): F(0.1)}


def test_numbers_of_any_length_against_python():
    rng = random.Random(0)
    texts = [f"{rng.randrange(1, 10 ** rng.randint(1, 20))}e-{rng.randint(1, 340)}" for _ in range(300)]
    texts += [f"{rng.randrange(10**size)}/{rng.randrange(1, 10**size)}" for size in range(1, 400, 3)]
    text = "Minimize\n" + "".join(f" - {number} x{k}\n" for k, number in enumerate(texts)) + "End\n"
    assert fractions_of(read(text))["c"] == [-F(number) for number in texts]
    assert read(text, exact=False).c.tolist() == [-float(F(number)) for number in texts]


def test_stand_ins_fold_exactly():
    text = render(read(LP), "lp")[0].replace(repr(1 / 9), "1/9").replace(repr(1 / 6), "1/6")
    numbers = fractions_of(read(text.replace(repr(7 / 3), "7/3")))
    assert "~~constant" in text
    assert all(numbers[label] == MEANING[label] for label in ("offset", "row_lower", "col_upper"))


def test_binary_columns_and_negative_upper_bounds():
    numbers = fractions_of(read("min x + y\nbounds\n -1/3 <= x <= 4/3\n 1/3 <= y <= 2/3\nbinary\n x y\nend"))
    assert (numbers["col_lower"], numbers["col_upper"]) == ([0, F(1, 3)], [1, F(2, 3)])
    assert fractions_of(read(MPS.replace("7/3", "-1e-400")))["col_lower"] == [None, None]


@pytest.mark.parametrize("column", ["", "x"])
def test_a_sum_cannot_grow_without_limit(column):
    with pytest.raises(ReadError, match="at most 25000 digits"):
        read("min " + "".join(f"+ 1/{10**4000 + k} {column}\n" for k in range(1, 20)) + "+ y\nend")


def test_the_packed_format_is_read_exactly_too():
    model = read(packed((0, 1, 2, 0, 0, 0), ["NC", "8X", '9UN"f0_l.', "8Y", '9YB"f0_l.abcd']))
    short, long = fractions_of(model)["c"]
    assert short == F("1239.439453") and float(long) == model.c[1] and long not in (F(model.c[1]), F(repr(float(long))))


def test_thousands_of_digits_are_read():
    assert fractions_of(read(MPS.replace("-2/7", f"{'3' * 9000}/{'9' * 9000}")))["c"][1] == F(1, 3)


@pytest.mark.parametrize("text", [MPS, LP], ids=["mps", "lp"])
@pytest.mark.parametrize(
    ("number", "cause"),
    [("1e-999999999999", "exponent within ±5000"), ("0." + "3" * 30_000, "at most 20000 digits"), ("1/0", "by zero")],
    ids=["exponent", "digits", "zero"],
)
def test_limits(text, number, cause):
    with pytest.raises(ReadError, match=cause):
        read(text.replace("2/7", number))
