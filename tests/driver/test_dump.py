from pathlib import Path

import numpy as np
import pytest
from scipy.io import mmread

import ipmsolve
from ipmsolve.kkt.splitting.lu import SplittingSolver
from tests.cli.models import FLOW, INFEASIBLE, PLANNING


@pytest.mark.parametrize(("file", "matrices"), [(FLOW, 1), (INFEASIBLE, 2)])
def test_the_files_hold_exactly_what_the_solver_was_given(tmp_path, file, matrices):
    given = []

    class Spy(SplittingSolver):
        def update(self, d, e, progress):
            given.append((self.system.a.to_scipy().toarray(), d, e, []))
            super().update(d, e, progress)

        def solve(self, r1, r2, tolerance, out):
            given[-1][-1].append((r1, r2))
            return super().solve(r1, r2, tolerance, out)

    def holds(name, vector):
        return np.array_equal(mmread(tmp_path / "new" / f"{name}.mtx"), vector[:, None])

    result = ipmsolve.solve(ipmsolve.read_mps(file), precond=Spy, dump_systems=tmp_path / "new", no_presolve=True)
    assert [len(step.inner) for step in result.history] == [len(sides) for *_, sides in given]
    for k, (a, d, e, sides) in enumerate(given):
        if (path := tmp_path / "new" / f"A-{k:03}.mtx").exists():
            written = mmread(path).toarray()
        assert np.array_equal(written, a) and holds(f"D-{k:03}", d) and holds(f"E-{k:03}", e)
        assert all(holds(f"r1-{k:03}-{s}", r1) and holds(f"r2-{k:03}-{s}", r2) for s, (r1, r2) in enumerate(sides))
    assert len(list(tmp_path.glob("new/A-*"))) == matrices


def test_dumping_changes_nothing_and_clears_only_an_earlier_dump(tmp_path):
    model = ipmsolve.read_mps(FLOW)
    plain, dumped = ipmsolve.solve(model), ipmsolve.solve(model, dump_systems=tmp_path)
    assert np.array_equal(plain.x, dumped.x) and plain.factorizations == dumped.factorizations
    assert [(s.precond, s.inner, s.work) for s in plain.history] == [
        (s.precond, s.inner, s.work) for s in dumped.history
    ]
    (tmp_path / "D-900.mtx").write_text("the user's")
    ipmsolve.solve(model, dump_systems=tmp_path, max_iter=1)
    assert sorted(path.name for path in tmp_path.glob("D-*")) == ["D-000.mtx", "D-001.mtx", "D-900.mtx"]


@pytest.mark.parametrize(
    ("arguments", "folders"),
    [
        (["compare", "--precond", "chol,lu"], ["d/chol", "d/lu"]),
        (["batch", "--sweep", "tol=0.1,0.2"], ["d/planning/auto tol=0.1", "d/planning/auto tol=0.2"]),
    ],
)
def test_each_of_several_runs_has_a_folder(cli, arguments, folders):
    cli(*arguments, PLANNING, "--dump-systems", "d", "--max-iter", 0)
    assert sorted(path.parent.as_posix() for path in Path("d").rglob("A-000.mtx")) == folders


def test_a_place_that_is_no_folder_gets_one_line(cli):
    Path("taken").touch()
    failed = cli(PLANNING, "--dump-systems", "taken", "-q")
    assert failed.code == 1 and failed.err == "ipmsolve: the systems cannot be written to 'taken': it is not a folder\n"
