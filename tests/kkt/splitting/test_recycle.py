import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import read_mps, solve
from ipmsolve.errors import SolverFailure
from ipmsolve.kkt.protocol import Context, Progress, Solution, System, Tolerance, create
from ipmsolve.kkt.splitting import recycle
from ipmsolve.linalg._sparse import Csc
from ipmsolve.options import Options
from tests.cli.models import FLOW
from tests.kkt.conformance import check_conformance, diagonals, random_system, right_hand_side

NAMES = ["lu", "ichol", "diagonal", "hybrid"]


@pytest.mark.parametrize(("spread", "free", "dependent"), [(1, 0, 0), (10, 0, 0), (10, 3, 2)])
@pytest.mark.parametrize(("name", "form"), [*((name, "basic") for name in NAMES), ("lu", "nonbasic")])
def test_conformance(name, form, spread, free, dependent):
    check_conformance(name, spread, free, dependent, recycle=6, lu_form=form)


def two_solves(name, system, accuracy, threads=1, **options):
    rng, out = np.random.default_rng(1), Solution.empty(system.a)
    solver = create(name, system, Context(Options(**options), threads))
    d, e = diagonals(system, rng.uniform(-1, 1, system.a.rows + system.a.columns))
    solver.update(d, e, Progress(1, 1.0, 1.0))
    tolerance = Tolerance(accuracy, accuracy, accuracy)
    return [solver.solve(*right_hand_side(rng, system, d, e), tolerance, out) for _ in range(2)], solver, out


@pytest.mark.parametrize("name", ["lu", "ichol", "diagonal"])
def test_the_second_solve_is_shorter_and_the_work_is_counted(name):
    system = random_system(np.random.default_rng(0), rows=60, columns=120)
    (plain, without, _), (recycled, solver, _) = (two_solves(name, system, 1e-7, recycle=k) for k in (0, 12))
    assert recycled[0] == plain[0] and recycled[1].converged and recycled[1].steps < plain[1].steps
    assert 0 < solver.counts["recycled"] <= 12 and "recycled" not in without.counts
    assert solver.counts["recycling_multiply_adds"] > 2 * recycled[1].steps * solver.counts["recycled"] * 60


@pytest.mark.parametrize("name", NAMES)
def test_a_named_preconditioner_recycles_only_when_asked(name):
    default, asked = (solve(read_mps(FLOW), precond=name, no_presolve=True, recycle=k) for k in (None, 10))
    assert not any("recycled" in step.work for step in default.history)
    assert any(step.work["recycled"] for step in asked.history)
    assert asked.status == "optimal" and asked.objective == pytest.approx(default.objective)


@pytest.mark.parametrize(
    ("options", "size", "step_work", "steps", "recycles"),
    [
        ({}, 1000, 1e6, 50, True),
        ({}, 1000, 1e6, 5, False),
        ({}, 1000, 1e5, 50, False),
        ({}, 100_000, 1e6, 50, False),
        ({"recycle": 0}, 1000, 1e6, 50, False),
        ({"paper": True}, 1000, 1e6, 50, False),
        ({"precond": "lu"}, 1000, 1e6, 50, False),
    ],
)
def test_auto_recycles_in_long_solves_of_dear_steps(options, size, step_work, steps, recycles):
    recycling = recycle.Recycling(Options(**options), largest=True)
    recycling.report(steps, {})
    recycling.renew(size, step_work)
    assert (recycling.recycler is not None) == recycles


def test_vectors_that_do_not_fit_are_refused_if_asked_for_and_else_left_out(monkeypatch):
    monkeypatch.setattr(recycle, "fits", lambda size: False)
    with pytest.raises(SolverFailure, match="20 recycled vectors need more memory"):
        recycle.Recycling(Options(recycle=20), largest=True).renew(1000, 1e6)
    recycling = recycle.Recycling(Options(), largest=True)
    recycling.report(50, {})
    recycling.renew(1000, 1e6)
    assert recycling.recycler is None


@pytest.mark.parametrize("name", ["lu", "ichol", "diagonal"])
def test_solutions_do_not_depend_on_the_threads(name):
    rows, arcs, rng = 15_000, 45_000, np.random.default_rng(0)
    tails = np.arange(arcs) % rows
    ends = np.append(tails, (tails + rng.integers(1, rows, arcs)) % rows), np.tile(np.arange(arcs), 2)
    a = Csc.from_scipy(sp.csc_array((np.repeat([1.0, -1.0], arcs), ends)))
    system = System(a, np.zeros(arcs, bool), np.zeros(rows, bool))
    (_, _, one), (efforts, _, three) = (two_solves(name, system, 1e-2, threads, recycle=3) for threads in (1, 3))
    assert all(effort.converged and effort.steps for effort in efforts)
    assert np.array_equal(one.dx, three.dx) and np.array_equal(one.dy, three.dy)
