"""The interface of version 0.1.0, and files that it wrote. Never regenerate `files/`: later versions only add."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import ipmsolve
from ipmsolve.cli.exits import Exit
from tests.released.batches import batch_in
from tests.released.surface import surface

FILES = Path(__file__).parent / "files"
MODELS = {"planning": "optimal", "infeasible": "infeasible", "unbounded": "unbounded"}
PRECONDITIONERS = "auto chol ichol lu hybrid gill-m1 gill-m2 gill-m3 gill-m4 gill-md bunch-parlett lowrank m1 m2 m3 m4"


def test_every_name_argument_and_flag_is_still_there():
    assert not set((FILES / "interface-0.1.0.txt").read_text().splitlines()) - set(surface())


@pytest.mark.parametrize("name", PRECONDITIONERS.split())
def test_every_preconditioner_keeps_its_name(name):
    assert ipmsolve.Options(precond=name).precond.endswith(name)


def test_the_classes_keep_the_paths_that_pickles_record():
    homes = {"model": "Model", "options": "Options", "result": "Result Iteration Status", "errors": "ReadError"}
    for module, names in homes.items():
        for name in names.split():
            assert pickle.loads(f"cipmsolve.{module}\n{name}\n.".encode()) is getattr(ipmsolve, name)


def test_pickles_open():
    pytest.importorskip("numpy", minversion="2", reason="the arrays were pickled by NumPy 2")
    model, options, result = pickle.loads((FILES / "objects.pickle").read_bytes())
    assert ipmsolve.solve(model, **vars(options)).objective == pytest.approx(result.objective)
    assert options == ipmsolve.Options(precond="lu") and "optimal" in repr(result) and repr(result.history[0])


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ("planning.mps", 0),
        ("absent.mps", 1),
        ("planning.mps --precond nonsense", 2),
        ("infeasible.mps", 3),
        ("unbounded.mps", 4),
        ("planning.mps --max-iter 1", 5),
        ("planning.mps --time-limit 0", 5),
        ("check planning.mps planning.json --minimize", 7),
    ],
)
def test_exit_codes(cli, monkeypatch, arguments, code):
    monkeypatch.chdir(FILES)
    assert cli(*arguments.split()).code == code


def test_the_exit_codes_that_no_small_run_gives():
    assert (Exit.STALLED, Exit.INTERRUPTED, Exit.PIPE_CLOSED) == (6, 130, 141)


@pytest.mark.parametrize(("name", "status"), MODELS.items())
def test_solutions_and_rays_pass_check(cli, name, status):
    assert ipmsolve.read_solution(FILES / f"{name}.json").status == status
    assert cli("check", FILES / f"{name}.mps", FILES / f"{name}.json").code == 0


@pytest.mark.parametrize("name", MODELS)
def test_solution_files_keep_their_fields(cli, name):
    cli(FILES / f"{name}.mps", "--solution", "new.json")
    old, new = (json.loads(path.read_text()) for path in (FILES / f"{name}.json", Path("new.json")))
    for key, value in old.items():
        assert type(new[key]) is type(value)
        assert not isinstance(value, dict) or value.keys() <= new[key].keys()


def test_batch_results_are_resumed_whole(cli, tmp_path):
    models = [shutil.copy(FILES / f"{name}.mps", f"{name}.mps") for name in MODELS]
    old = batch_in(tmp_path, FILES / "batch.jsonl")
    Path("old.jsonl").write_text(old)
    run = cli("batch", *models, "--precond", "auto,hybrid", "--threads", 1, "--results", "old.jsonl", "--resume")
    assert run.code == 0 and "which has 6 of them" in run.out
    assert Path("old.jsonl").read_text() == old
