"""The reader against reference answers, and against other readers on files where their rules agree."""

import bz2
import csv

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import Model, ReadError, read_mps
from tests.data import data_path, real_model
from tests.formats.samples import numbers, with_lines

OWN = with_lines("BOUNDS", "UP B         X                  2.5", "FR B         Y")


@pytest.fixture
def path(request, tmp_path):
    """An uncompressed file: a real model, or our own."""
    name = request.param
    content = OWN.encode() if name == "own" else bz2.decompress(real_model(f"netlib/{name}")[0].read_bytes())
    (tmp_path / "model.mps").write_bytes(content)
    return tmp_path / "model.mps"


@pytest.mark.parametrize("path", ["own", "blend", "boeing1", "e226", "forplan", "standgub"], indirect=True)
def test_agrees_with_highs(path):
    highs = pytest.importorskip("highspy").Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    lp, model = highs.getLp(), read_mps(path)
    matrix = sp.csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, lp.num_col_))
    bounds = lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_
    assert numbers(model) == numbers(Model(lp.col_cost_, matrix, *bounds, offset=lp.offset_))
    assert (model.row_names, model.col_names) == (lp.row_names_, lp.col_names_)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("path", ["own", "afiro", "adlittle"], indirect=True)
def test_agrees_with_pysmps(path):
    loaded = pytest.importorskip("pysmps.smps_loader").load_mps(str(path))
    _, _, rows, columns, _, types, c, matrix, _, rhs, _, bounds = loaded
    b, types, sides = next(iter(rhs.values())), np.array(types), next(iter(bounds.values()), {"LO": 0, "UP": None})
    lower, upper = np.where(types == "L", -np.inf, b), np.where(types == "G", np.inf, b)
    model = read_mps(path)
    assert numbers(model) == numbers(Model(c, matrix, lower, upper, sides["LO"], sides["UP"]))
    assert (model.row_names, model.col_names) == (rows, columns)


def test_dialects_have_their_reference_answers():
    from scipy.optimize import milp

    folder = data_path("mps-cases")
    for case in csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        if case["status"] == "error":
            with pytest.raises(ReadError, match=f"{case['file']}:{case['error_line']}: "):
                read_mps(folder / case["file"])
            continue
        model = read_mps(folder / case["file"])
        sense = -1 if model.maximize else 1
        rows = model.A, model.row_lower, model.row_upper
        answer = milp(sense * model.c, constraints=rows, bounds=(model.col_lower, model.col_upper))
        assert {0: "optimal", 2: "infeasible", 3: "unbounded"}[answer.status] == case["status"], case
        if answer.success:
            assert sense * answer.fun + model.offset == pytest.approx(float(case["objective"])), case
        if "warning" in case["note"].lower():
            assert model.warnings, case
