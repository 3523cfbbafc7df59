import pickle
from copy import deepcopy
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp

import ipmsolve
from ipmsolve import Basis, Model, ModelError, OptionError, Solver, solve
from tests.random_models import dense_model
from tests.vertex.support import INF, assert_vertex, random_model


def diet():
    names = {"row_names": ["protein", "fat"], "col_names": ["beans", "rice", "oil"]}
    return Model([3, 1, 2], [[4, 1, 0], [1, 0, 5]], [8, 6], None, 0, 10, name="diet", **names)


def state(model):
    vectors = model.c, model.row_lower, model.row_upper, model.col_lower, model.col_upper, model.A.toarray()
    return [vector.tolist() for vector in vectors], model.offset, model.maximize, model.row_names, model.col_names


class Twin:
    """Makes a random edit to a solver and to dense arrays alike."""

    def __init__(self, model, rng):
        self.solver, self.rng, self.maximize = Solver(model), rng, model.maximize
        self.a, self.rows = model.A.toarray(), np.array([model.row_lower, model.row_upper])
        self.columns = np.array([model.col_lower, model.col_upper, model.c])

    def draw(self, *shape):
        return self.rng.integers(-3, 4, shape) * (self.rng.random(shape) < 0.7) * 1.0

    def bounds(self, size):
        lower, upper = 0.2 * (self.rng.random(size) < 0.1) - abs(self.draw(size)), 0.2 + abs(self.draw(size))
        return np.where(self.rng.random((2, size)) < 0.2, [[-INF], [INF]], [lower, upper])

    def edit(self):
        (m, n), solver, rng = self.a.shape, self.solver, self.rng
        i, j = (rng.permutation(size)[: rng.integers(3)] for size in (m, n))
        form = (np.array, sp.csr_array, sp.csc_matrix, sp.coo_array)[rng.integers(4)]
        match rng.integers(9):
            case 0:
                a, more = self.draw(m, k := rng.integers(3)), np.vstack([self.bounds(k), self.draw(k)])
                assert solver.add_columns(more[2], form(a), *more[:2]) == range(n, n + k)
                self.a, self.columns = np.c_[self.a, a], np.c_[self.columns, more]
            case 1:
                a, more = self.draw(k := rng.integers(3), n), self.bounds(k)
                assert solver.add_rows(form(a), *more) == range(m, m + k)
                self.a, self.rows = np.r_[self.a, a], np.c_[self.rows, more]
            case 2:
                solver.delete_columns(j)
                self.a, self.columns = np.delete(self.a, j, 1), np.delete(self.columns, j, 1)
            case 3:
                solver.delete_rows([solver.model.row_names[k] for k in i])
                self.a, self.rows = np.delete(self.a, i, 0), np.delete(self.rows, i, 1)
            case 4:
                self.columns[2, j] = self.draw(j.size)
                solver.set_costs(self.columns[2, j], j)
            case 5:
                self.columns[:2, j] = self.bounds(j.size)
                solver.set_column_bounds(*self.columns[:2, j], j)
            case 6:
                self.rows[:, i] = self.bounds(i.size)
                solver.set_row_bounds(*self.rows[:, i], i)
            case 7 if i.size == j.size:
                self.a[i, j] = self.draw(i.size)
                solver.set_entries(i, j, self.a[i, j])
            case 8:
                self.maximize = not self.maximize
                solver.set_sense(self.maximize)

    def model(self):
        return Model(self.columns[2], self.a, *self.rows, *self.columns[:2], offset=1.5, maximize=self.maximize)


def test_long_sequences_of_edits_agree_with_fresh_solves():
    seen = set()
    for seed in range(8):
        rng = np.random.default_rng(seed)
        twin = Twin(random_model(rng), rng)
        for _ in range(50):
            for _ in range(rng.integers(4)):
                twin.edit()
            result, model = twin.solver.solve(), twin.model()
            fresh = solve(model, crossover=True)
            assert state(twin.solver.model)[:3] == state(model)[:3] and twin.solver.model.nonzeros == model.nonzeros
            assert result.status == fresh.status and not result.iterations
            assert result.objective == pytest.approx(fresh.objective, nan_ok=True)
            if result.status == "optimal" and model.rows:
                assert_vertex(model, result)
            seen.add(result.status)
    assert len(seen) == 3


BAD_EDITS = [
    (r"c\[0\] is nan", "add_columns", [np.nan], [[1], [1]]),
    (r"must have \(2, 1\)", "add_columns", [1], [[1], [1], [1]]),
    (r"A\[1, 0\] is inf", "add_columns", [1], sp.csc_array([[1], [INF]])),
    ("two columns would have the name 'rice'", "add_columns", [1], [1, 1], 0, None, ["rice"]),
    ("two rows would have the name 'a'", "add_rows", np.ones((2, 3)), 0, 1, ["a", "a"]),
    ("names has 1 entries", "add_rows", np.ones((2, 3)), 0, 1, ["a"]),
    (r"A\[0, 2\] is nan", "add_rows", [1, 1, np.nan]),
    (r"must have \(any, 3\)", "add_rows", sp.csr_array(np.ones((1, 4)))),
    (r"lower\[0\] is inf", "add_rows", [1, 1, 1], np.array([INF]), np.array([INF])),
    ("real numbers", "add_rows", [1, 1, 1j]),
    ("no row named 'salt'", "delete_rows", ["fat", "salt"]),
    ("'rice' is given more than once", "delete_columns", ["rice", 1]),
    ("no column 3", "delete_columns", np.array([0, 3])),
    ("no column -1", "set_costs", 1, -1),
    ("not by 1.0", "set_costs", 1, [1.0]),
    (r"must have \(3,\)", "set_costs", np.ones(2)),
    ("must have 3 entries", "set_costs", 1, [True, False]),
    (r"upper\[1\] is nan", "set_column_bounds", np.ones(2), np.array([2, np.nan]), [0, 1]),
    ("upper has shape", "set_row_bounds", 0, [1, 2, 3]),
    (r"A\[1, 2\] is given more than once", "set_entries", [1, "fat"], [2, 2], [1, 2]),
    ("2 rows for 3 columns", "set_entries", [0, 1], [0, 1, 2], 1),
    ("values is inf", "set_entries", 0, 0, INF),
    ("would have the name 'oil'", "rename_columns", "rice", "oil"),
    ("True or False", "set_sense", "yes"),
    ("offset is nan", "set_offset", np.nan),
]


@pytest.mark.parametrize("case", BAD_EDITS, ids=lambda case: case[0])
def test_a_bad_edit_says_why_and_changes_nothing(case):
    (message, edit, *arguments), solver = case, Solver(diet())
    before = solver.solve()
    with pytest.raises(ModelError, match=message):
        getattr(solver, edit)(*arguments)
    assert state(solver.model) == state(diet()) and solver.basis == before.basis
    assert (after := solver.solve()).pivots == 0 and after.objective == before.objective


def test_nothing_is_shared_with_the_caller():
    model, column = diet(), sp.csc_array([[9.0], [9.0]])
    solver = Solver(model)
    first = solver.solve()
    kept = deepcopy(first)
    solver.add_columns(np.ones(1), column)
    model.c[:] = model.A.data[:] = column.data[:] = solver.model.c[:] = solver.model.A.data[:] = 0
    solver.basis.columns.clear()
    assert solver.solve().objective == pytest.approx(8 / 9)
    assert first.basis == kept.basis and first.x.tolist() == kept.x.tolist() and first.y.tolist() == kept.y.tolist()


def test_a_result_may_be_changed_by_its_owner():
    solver = Solver(diet())
    basis = solver.solve().basis
    basis.columns.clear()
    assert len(solver.basis.columns) == 3


def test_after_iterations_that_found_a_ray_the_next_solve_takes_steps():
    solver = Solver(dense_model(rows=40, columns=80))
    solver.add_rows(np.ones(80), None, 1)
    first, second = solver.solve(), solver.solve()
    assert first.status == second.status == "infeasible" and first.iterations > second.iterations == 0


def test_names():
    solver = Solver(Model([1, 1, 1], [[1, 1, 1]], 1, col_names=["x", "x", "C3"]))
    with pytest.raises(ModelError, match="several columns"):
        solver.set_costs(2, "x")
    solver.add_columns([1, 1], None)
    solver.rename_columns([0, "C4"], ["C4", "y"])
    solver.delete_columns("C3")
    solver.set_costs([5, 6], ["y", "x"])
    assert solver.model.col_names == ["C4", "x", "y", "C5"] and solver.model.c.tolist() == [1, 6, 5, 1]


def test_a_sparse_block_may_repeat_entries_and_huge_bounds_are_none():
    solver = Solver(diet())
    solver.add_rows(sp.csr_array(([1.0, 2, 3], [2, 0, 2], [0, 3]), shape=(1, 3)), np.array([-1e30]), np.array([1e20]))
    model = solver.model
    assert model.A.toarray()[2].tolist() == [2, 0, 4] and (model.row_lower[2], model.row_upper[2]) == (-INF, INF)


def test_the_basis_can_be_read_assigned_and_forgotten():
    solver = Solver(diet())
    assert solver.basis is None
    first = solver.solve()
    solver.add_columns(9, [1, 1], None, 4)
    solver.add_rows([1, 1, 1, 0], None, 99)
    assert solver.basis == Basis([*first.basis.columns, "upper"], [*first.basis.rows, "basic"])
    solver.delete_columns([first.basis.columns.index("basic"), 3])
    assert [*solver.basis.columns, *solver.basis.rows].count("basic") == 3
    for bad in first.basis, Basis(["basic", "low"], ["basic"] * 3), "basis":
        with pytest.raises(ModelError):
            solver.basis = bad
    solver.basis = None
    assert solver.basis is None
    assert Solver(diet()).solve(start=first.basis, precond="chol").pivots == 0


def test_a_named_method_does_its_own_work_and_options_do_not_stick():
    solver = Solver(dense_model())
    first = solver.solve()
    assert solver.solve(precond="chol").iterations > 0 and solver.solve(method="mehrotra").iterations > 0
    assert not solver.solve(crossover=False).vertex
    again = solver.solve(ranging=True)
    assert (
        (again.pivots, again.iterations) == (0, 0)
        and again.ranging
        and again.objective == pytest.approx(first.objective)
    )
    with pytest.raises(OptionError, match="did you mean"):
        Solver(diet(), tool=1)


def test_a_solve_that_is_cut_short_leaves_the_solver_usable():
    model = dense_model(rows=30, columns=60)
    solver = Solver(model)
    solver.solve()
    solver.set_costs(model.c * np.linspace(1, 2, 60))
    assert solver.solve(time_limit=0).status == "time_limit"
    with pytest.raises(ModelError, match="in the middle of a solve"):
        solver.solve(precond="chol", callback=lambda _: solver.delete_rows(0))
    assert_vertex(solver.model, solver.solve())


def test_a_copy_goes_its_own_way_from_the_same_basis():
    solver = Solver(diet(), tol=1e-9)
    objective = solver.solve().objective
    for other in deepcopy(solver), pickle.loads(pickle.dumps(solver)):
        assert other.solve().pivots == 0
        other.set_offset(1)
        assert other.solve().objective == objective + 1
    assert solver.solve().objective == objective


def test_the_factors_outlive_new_columns_and_new_bounds():
    solver = Solver(dense_model(rows=20, columns=40))
    solver.solve(), solver.solve()
    lu = solver._start.simplex.tableau.basis.lu
    before = lu.factorizations
    solver.add_columns(1e3, np.ones(20))
    solver.set_column_bounds(0, 5, 40)
    assert solver.solve().pivots == 0 and solver._start.simplex.tableau.basis.lu is lu and lu.factorizations == before


@pytest.mark.parametrize("size", [1e-11, 1e11])
def test_the_units_follow_the_edits(size):
    model = dense_model(rows=10, columns=20)
    solver = Solver(model)
    objective = solver.solve().objective
    solver.set_costs(np.ones(20))
    solver.solve()
    solver.set_costs(size * model.c)
    solver.add_rows(size * np.ones(20), -size * 1e6)
    result = solver.solve()
    assert result.objective == pytest.approx(size * objective, rel=1e-9, abs=0) and not result.iterations


def test_the_numbers_of_a_file_stay_exact_through_edits(tmp_path):
    path = tmp_path / "thirds.lp"
    path.write_text("Minimize\n obj: w + 0.1 x\nSubject To\n a: w >= 1\n b: 1/3 x >= 0.7\nEnd\n")
    solver = Solver(ipmsolve.read(path, exact=True))
    solver.delete_rows("a")
    solver.delete_columns("w")
    solver.add_rows([1], 0)
    assert solver.solve(exact=True).exact.objective == Fraction(21, 100)


def test_a_scan_starts_each_knock_out_from_the_basis_of_the_whole_model():
    model = dense_model(rows=20, columns=50)
    solver = Solver(model)
    whole = solver.solve()
    for j in np.flatnonzero(whole.x > model.col_lower)[:6]:
        alone = Solver(model)
        for each in solver, alone:
            each.set_column_bounds(model.col_lower[j], model.col_lower[j], j)
        assert solver.solve().objective == pytest.approx(alone.solve(start=whole.basis).objective)
        solver.set_column_bounds(model.col_lower, model.col_upper)
    assert solver.solve().pivots == 0


def test_the_shortcut_gives_what_the_ladder_gives():
    def fields(result):
        return {
            name: np.asarray(value).tobytes() if isinstance(value, np.ndarray | float) else value
            for name, value in vars(result).items()
            if name != "seconds"
        }

    for seed in range(4):
        twins = [Twin(random_model(rng := np.random.default_rng(seed), degenerate=seed % 2), rng) for _ in range(2)]
        for _ in range(40):
            for twin in twins:
                twin.edit()
            assert fields(twins[0].solver.solve()) == fields(twins[1].solver.solve(observer=lambda _: None))


def test_ctrl_c_in_a_re_solve_gives_a_result(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    solver = Solver(diet())
    objective = solver.solve().objective
    solver.solve()
    with monkeypatch.context() as patch:
        patch.setattr("ipmsolve.vertex.simplex.Simplex.solve", interrupt)
        assert (result := solver.solve()).status == "interrupted" and result.interrupted
    assert solver.solve().objective == objective


def test_a_sense_that_was_given_as_an_option_can_be_changed():
    solver = Solver(model := Model([1], col_upper=1), maximize=True)
    assert (solver.solve().objective, solver.solve(minimize=True).objective, model.maximize) == (1, 0, False)
    solver.set_sense(False)
    assert solver.solve().objective == 0


def test_a_round_may_add_nothing_but_a_bad_slice_is_refused():
    solver = Solver(diet())
    assert not solver.add_rows([]) and not solver.add_columns([], []) and (solver.rows, solver.columns) == (2, 3)
    with pytest.raises(ModelError, match="selects nothing"):
        solver.delete_rows(slice("protein", "fat"))
