import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ipmsolve import (
    Basis,
    Model,
    OptionError,
    Ranging,
    ReadError,
    Result,
    Status,
    __version__,
    read_solution,
    write_solution,
)
from tests.formats.samples import NO_SUCH_FILE

STORED = Path(__file__).with_name("solution-schema-1.json")
MODEL = Model([1, 2], [[1, 1]], row_names=["\x1b[31m"], col_names=["=1+1", "crêpe"])
RESULT = Result(
    Status.UNBOUNDED,
    "auto",
    x=np.array([0.1, 1 / 3]),
    y=np.array([2.0]),
    z=np.array([np.nan, 5e-324]),
    activity=np.array([-1e300]),
    ray=np.array([1.0, 0.0]),
)
VERTEX = replace(
    RESULT,
    status=Status.OPTIMAL,
    ray=None,
    basis=Basis(["basic", "lower"], ["upper"]),
    ranging=Ranging(*map(np.array, ([-np.inf, 1.0], [2.0, np.inf], [0.0], [np.inf]))),
)


def test_writes_schema_1(tmp_path):
    write_solution(tmp_path / "s.json", MODEL, RESULT, maximize=True)
    written, stored = (json.loads(path.read_text()) for path in (tmp_path / "s.json", STORED))
    assert written == stored | {"version": __version__, "relaxed": 0, "basis": None, "condition": None, "exact": None}


def test_basis_and_ranges_are_written_and_read_back(tmp_path):
    write_solution(tmp_path / "s.json", MODEL, VERTEX)
    assert json.loads((tmp_path / "s.json").read_text())["ranging"]["cost_lower"] == [None, 1.0]
    solution = read_solution(tmp_path / "s.json")
    assert solution.basis == VERTEX.basis and solution.version == __version__
    np.testing.assert_equal(vars(solution.ranging), vars(VERTEX.ranging))
    write_solution(tmp_path / "s.csv", MODEL, VERTEX)
    assert [row[5:] for row in csv.reader((tmp_path / "s.csv").read_text("utf-8").splitlines())] == [
        ["basis", "range_lower", "range_upper"],
        *[["", "", ""]] * 2,
        ["basic", "", "2.0"],
        ["lower", "1.0", ""],
        ["upper", "0.0", ""],
    ]


@pytest.mark.parametrize(("rows", "cause"), [(["up"], "basis.rows holds 'up'"), ([], "has 0 entries for 1 names")])
def test_a_bad_basis_is_refused(tmp_path, rows, cause):
    write_solution(tmp_path / "s.json", MODEL, replace(VERTEX, basis=replace(VERTEX.basis, rows=rows)))
    with pytest.raises(ReadError, match=cause):
        read_solution(tmp_path / "s.json")


def test_reads_schema_1_exactly():
    solution = read_solution(STORED)
    assert (solution.status, solution.maximize) == ("unbounded", True)
    assert (solution.row_names, solution.col_names) == (MODEL.row_names, MODEL.col_names)
    for name in "objective", "x", "y", "z", "activity", "ray":
        np.testing.assert_array_equal(getattr(solution, name), getattr(RESULT, name))


def test_infeasibility_ray_belongs_to_the_rows(tmp_path):
    write_solution(tmp_path / "s.json", MODEL, replace(RESULT, status=Status.INFEASIBLE, ray=np.array([-3.0])))
    assert json.loads((tmp_path / "s.json").read_text())["ray"] == {"rows": [-3.0]}
    solution = read_solution(tmp_path / "s.json")
    assert (solution.maximize, solution.ray.tolist()) == (False, [-3.0])


def test_csv_keeps_names_as_text_and_carries_the_ray(tmp_path):
    write_solution(tmp_path / "s.CSV", MODEL, RESULT)
    assert list(csv.reader((tmp_path / "s.CSV").read_text("utf-8").splitlines())) == [
        ["kind", "name", "value", "dual", "ray"],
        ["status", "unbounded", "", "", ""],
        ["objective", "minimize", "", "", ""],
        ["column", "'=1+1", "0.1", "", "1.0"],
        ["column", "crêpe", "0.3333333333333333", "5e-324", "0.0"],
        ["row", "\\x1b[31m", "-1e+300", "2.0", ""],
    ]


def test_refuses_another_suffix_and_another_model(tmp_path):
    with pytest.raises(OptionError, match=r"\.json, \.csv, \.txt or \.sol"):
        write_solution(tmp_path / "s.xlsx", MODEL, RESULT)
    with pytest.raises(ValueError, match="sizes differ"):
        write_solution(tmp_path / "s.json", Model([1]), RESULT)


def test_sense_is_optional(tmp_path):
    (tmp_path / "s.json").write_text(STORED.read_text().replace('"sense": "maximize",', ""), "utf-16")
    assert read_solution(tmp_path / "s.json").maximize is None


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"schema": 1', '"schema": 2', "the schema is 2"),
        ('"unbounded"', '"fine"', "status is 'fine'"),
        ('"maximize"', "[]", "sense is"),
        ('"objective": null', '"objective": "3"', "objective must be"),
        ('"dual"', '"price"', "rows.dual is missing"),
        ("[2.0]", "[2.0, 1]", "rows.dual has 2 entries for 1 names"),
        ("[2.0]", "[NaN]", "finite numbers"),
        ("[2.0]", "[true]", "finite numbers"),
        ("[2.0]", f"[{10**400}]", "rows.dual must be a list of finite"),
        ('"=1+1"', "7", "list of strings"),
        ('{"columns": [1.0', '{"rows": [1.0', "ray.columns is missing"),
        ('"rows":', '"rows"', ":7: not valid JSON"),
    ],
    ids=lambda text: text[:20],
)
def test_damage_is_named(tmp_path, old, new, complaint):
    (tmp_path / "s.json").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(ReadError, match=complaint):
        read_solution(tmp_path / "s.json")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [(b"", "empty"), (b"kind,name", "CSV"), (b"NAME x", "not a JSON"), (b"{\xff\xfe", "not a JSON")],
)
def test_other_files_are_named(tmp_path, content, complaint):
    (tmp_path / "s.json").write_bytes(content)
    with pytest.raises(ReadError, match=complaint):
        read_solution(tmp_path / "s.json")


def test_missing_file(tmp_path):
    with pytest.raises(ReadError, match=NO_SUCH_FILE):
        read_solution(tmp_path / "s.json")
