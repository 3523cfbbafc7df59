"""The interface of version 0.2.0, and files that it wrote. Never regenerate `files/0.2.0`: later versions only add."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import ipmsolve
from tests.released.batches import batch_in
from tests.released.surface import ADAPTERS, adapter_surface, surface
from tests.released.test_schemas import fields, parse

MODELS = Path(__file__).parent / "files"
FILES = MODELS / "0.2.0"
INTERFACE = set((FILES / "interface.txt").read_text().splitlines())
PRECONDITIONERS = "block ssor bh-p1 bh-p2 bh-p3"


@pytest.fixture
def stored():
    """A model with names that no format holds, its options, its result with ranges, and a conflict."""
    pytest.importorskip("numpy", minversion="2", reason="the arrays were pickled by NumPy 2")
    return pickle.loads((FILES / "objects.pickle").read_bytes())


def test_every_name_argument_and_flag_is_still_there():
    assert not {line for line in INTERFACE if line.partition(".")[0] not in ADAPTERS} - set(surface())
    assert all(ipmsolve.Options(precond=name).precond == name for name in PRECONDITIONERS.split())


@pytest.mark.parametrize("tool", ADAPTERS)
def test_so_are_the_adapters(tool):
    pytest.importorskip(tool)
    pinned = {line for line in INTERFACE if line.startswith(f"{tool}.")}
    assert pinned and not pinned - set(adapter_surface(tool))


def test_pickles_open(stored):
    model, options, result, conflict = stored
    assert options == ipmsolve.Options(precond="hybrid", paper=True) and conflict.irreducible
    assert (result.condition, result.relaxed, result.interrupted, result.exact) == (None, 0, False, None)
    again = ipmsolve.solve(model, start=result.basis, ranging=True)
    assert again.pivots == 0 and "optimal" in repr(result)
    np.testing.assert_allclose(again.ranging.cost_upper, result.ranging.cost_upper)


@pytest.mark.parametrize("name", ["awkward.mps", "awkward.lp"])
def test_written_models_open_whole(stored, name):
    model, read = stored[0], ipmsolve.read(FILES / name)
    assert (read.A != model.A).nnz == 0 and (read.offset, read.maximize) == (model.offset, model.maximize)
    for vector in "c", "row_lower", "row_upper", "col_lower", "col_upper":
        assert np.array_equal(getattr(read, vector), getattr(model, vector))


def test_basis_and_solution_files_open_whole(stored):
    model, _, result, _ = stored
    assert ipmsolve.read_basis(FILES / "awkward.bas", model) == result.basis
    assert ipmsolve.read_basis(FILES / "awkward-lp.bas", ipmsolve.read(FILES / "awkward.lp")) == result.basis
    solution = ipmsolve.read_solution(FILES / "awkward.json")
    assert (solution.basis, solution.col_names, solution.version) == (result.basis, model.col_names, "0.2.0")
    assert np.array_equal(solution.x, result.x)
    assert np.array_equal(solution.ranging.bound_lower, result.ranging.bound_lower)


@pytest.mark.parametrize("name", ["planning", "infeasible", "unbounded"])
def test_solutions_and_rays_pass_check(cli, name):
    assert cli("check", MODELS / f"{name}.mps", FILES / f"{name}.json").code == 0


def test_a_basis_still_restarts_without_a_pivot(cli):
    result = cli(MODELS / "planning.mps", "--read-basis", FILES / "planning.bas", "--json").events[-1]
    assert (result["status"], result["pivots"]) == ("optimal", 0)


def test_every_field_of_the_json_lines_is_still_there(cli):
    for name in "flow.mps", "infeasible.mps":
        shutil.copy(MODELS / name, name)
    commands = (FILES / "commands.txt").read_text().splitlines()
    today = [event for command in commands for event in cli(*command.split(), "--json").events]
    assert not fields(parse((FILES / "events.jsonl").read_text())) - fields(today)


def test_a_sweep_is_resumed_whole(cli, tmp_path):
    models = [shutil.copy(MODELS / name, name) for name in ("planning.mps", "infeasible.mps")]
    old = batch_in(tmp_path, FILES / "batch.jsonl")
    Path("old.jsonl").write_text(old)
    flags = "--precond", "auto,lu", "--sweep", "correctors=0,none", "--threads", 1
    run = cli("batch", *models, *flags, "--results", "old.jsonl", "--resume")
    assert run.code == 0 and "which has 8 of them" in run.out
    assert Path("old.jsonl").read_text() == old


def test_a_tiny_model_still_has_iterations_to_draw_on_its_way_to_a_vertex(cli):
    pytest.importorskip("matplotlib")
    assert cli(MODELS / "planning.mps", "--crossover", "--plot", "run.png").code == 0 and Path("run.png").exists()
