"""Whole solves at the size of real models, which a fresh clone does not have. Each answer is checked with NumPy."""

import pytest

import ipmsolve
from benchmarks.family import mps_lines
from benchmarks.fill.families import generate
from tests.random_models import assert_proven


@pytest.mark.parametrize(
    ("family", "size", "options"),
    [
        ("packing", 1000, {}),
        ("flow", 1500, {"precond": "hybrid"}),
        ("transport", 150, {"crossover": True}),
        ("pde", 10, {"precond": "chol", "threads": 2}),
        ("qap-tree", 8, {}),
    ],
)
def test_a_model_whose_factor_fills_in(family, size, options):
    model = generate(family, size)
    result = ipmsolve.solve(model, **{"threads": 1} | options)
    assert model.nonzeros > 5000 and result.status == "optimal"
    assert_proven(model, result)


def test_a_long_plan_from_its_file_to_a_vertex(tmp_path):
    (tmp_path / "plan.mps").write_text("\n".join(mps_lines(200)))
    model = ipmsolve.read(tmp_path / "plan.mps")
    result = ipmsolve.solve(model, crossover=True, threads=1)
    assert model.rows > 13000 and result.status == "optimal" and result.vertex
    assert_proven(model, result)
