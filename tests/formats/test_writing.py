import re
import shutil
import subprocess
from math import inf

import numpy as np
import pytest

from ipmsolve import Model, ModelError, OptionError, read, solve, write_model
from tests.formats.samples import numbers

ODD_NAMES = [
    "a b",
    "a_b",
    "",
    "x[1,2]",
    "2y",
    ".z",
    "end",
    "NAME",
    "inflow",
    "$a",
    "*",
    "é",
    "x" * 300,
    "x" * 301,
    "a b",
]
ODD_NAMES += ["RHS", "BND", "OBJ", "obj", "~~row1", "'MARKER'", "e1", "a\nb", "\udc80", "a/b:c\\", "Subject", "free"]


def random_model(seed, names=None):
    """Feasible and bounded, with every kind of row and bound, and numbers that need all their digits."""
    random = np.random.default_rng(seed)
    size = len(names) if names else int(random.integers(1, 20))
    matrix = random.normal(size=(size, size)) * (random.random((size, size)) < 0.3)
    x = random.normal(size=size)

    def around(values):
        width = random.random((2, size)) * random.choice([0, 1, 1, 5], size)
        lower, upper = values + np.where(random.random((2, size)) < 0.3, inf, width) * [[-1], [1]]
        return lower, upper, random.random(size) * (np.isfinite(lower) * 1 - np.isfinite(upper))

    (*rows, y), (*columns, z) = around(matrix @ x), around(x)
    facts = {"offset": random.choice([0, random.normal()]), "name": "a model", "row_names": names, "col_names": names}
    return Model((matrix.T @ y + z) * (-1) ** seed, matrix, *rows, *columns, maximize=seed % 2, **facts)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("seed", range(15))
def test_a_model_comes_back_to_the_last_digit(tmp_path, suffix, seed):
    model = random_model(seed)
    written = write_model(tmp_path / f"m{suffix}", model)
    back = read(tmp_path / f"m{suffix}")
    assert numbers(back) == numbers(model) and not back.warnings and not written.renamed_columns
    assert (back.name, back.row_names, back.col_names) == (model.name, model.row_names, model.col_names)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    "model",
    [
        Model([]),
        Model([], np.zeros((2, 0)), 1, offset=2),
        Model([0, 5e-324, 9.9e19], col_lower=[0, 3, 0], col_upper=[-1, 2, 0]),
        Model([1], [[1], [0], [1]], [2, -inf, -9e19], [1, inf, 9e19]),
    ],
)
def test_empty_crossed_and_extreme_models(tmp_path, suffix, model):
    write_model(tmp_path / f"m{suffix}", model)
    assert numbers(read(tmp_path / f"m{suffix}")) == numbers(model)


@pytest.mark.parametrize(("name", "magic"), [("m.LP.gz", b"\x1f\x8b"), ("m.mps.bz2", b"BZh"), ("m.lp.xz", b"\xfd7z")])
def test_compression(tmp_path, name, magic):
    write_model(tmp_path / name, random_model(0))
    assert (tmp_path / name).read_bytes().startswith(magic)
    assert numbers(read(tmp_path / name)) == numbers(random_model(0))


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_forbidden_names_are_replaced_and_reported(tmp_path, suffix):
    model = random_model(2, ODD_NAMES)
    written = write_model(tmp_path / f"m{suffix}", model)
    back = read(tmp_path / f"m{suffix}")
    assert numbers(back) == numbers(model) and model.col_names == ODD_NAMES
    changes = [(old, new) for old, new in zip(ODD_NAMES, back.col_names, strict=True) if old != new]
    assert written.renamed_columns == written.renamed_rows == changes and changes[0] == ("a b", "a_b_2")
    assert f"replaced {len(changes)} row names" in written.warnings[0]


def test_an_edited_stand_in_stays_a_column(tmp_path):
    write_model(tmp_path / "m.lp", Model([1], [[1]], 1, 2))
    (tmp_path / "m.lp").write_text((tmp_path / "m.lp").read_text().replace("- 1 ~~row1", "- 2 ~~row1"))
    assert read(tmp_path / "m.lp").A.toarray().tolist() == [[1, -2]]


def test_what_cannot_be_written(tmp_path):
    with pytest.raises(OptionError, match="does not tell the format"):
        write_model(tmp_path / "m.gz", Model([1]))
    with pytest.raises(ModelError, match="1e20"):
        write_model(tmp_path / "m.lp", Model([1e20]))
    assert not list(tmp_path.iterdir())


def highs_optimum(path):
    highs = pytest.importorskip("highspy").Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue()


def glpk_optimum(path):
    if not shutil.which("glpsol"):
        pytest.skip("needs glpsol")
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    subprocess.run(["glpsol", form, path, "--write", path.with_suffix(".sol")], check=True, capture_output=True)
    return float(re.search(r"^s bas .* (\S+)$", path.with_suffix(".sol").read_text(), re.MULTILINE)[1])


@pytest.mark.parametrize("optimum", [highs_optimum, glpk_optimum])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("seed", range(4))
def test_other_solvers_read_the_same_model(tmp_path, optimum, suffix, seed):
    model = random_model(seed, ODD_NAMES)
    if (optimum, suffix) == (glpk_optimum, ".mps") and (model.maximize or model.offset):
        assert "GLPK" in write_model(tmp_path / "m.mps", model).warnings[-1]
        model.c, model.maximize, model.offset = model.c * (-1) ** seed, False, 0
    write_model(tmp_path / f"m{suffix}", model)
    assert optimum(tmp_path / f"m{suffix}") == pytest.approx(solve(model).objective)
