import numpy as np
import pytest

from ipmsolve.linalg.krylov._cg import cg
from ipmsolve.linalg.krylov._operator import Diagonal, Function
from ipmsolve.linalg.krylov.recycling import Recycler
from ipmsolve.runtime._deadline import Deadline
from ipmsolve.runtime._team import Team

OUTLIERS = np.geomspace(1e2, 1e4, 6)


def run(matrix, inverse, b, recycler, relative=1e-9, max_steps=10**4, team=None):
    x = np.zeros(b.size)
    return *cg(matrix, inverse, b, x, None, relative, max_steps, Deadline(), recycler=recycler, team=team), x


def preconditioned_pair(rng, spectrum):
    """A dense M and the diagonal of a preconditioner, whose quotient has this spectrum."""
    axes, root = np.linalg.qr(rng.normal(size=(spectrum.size,) * 2))[0], rng.uniform(1, 3, spectrum.size)
    return root[:, None] * (axes * spectrum @ axes.T) * root, root**2


@pytest.mark.parametrize("largest", [True, False])
def test_the_outliers_of_one_solve_do_not_slow_the_next(largest):
    """The small ones take several windows to find."""
    rng, outliers = np.random.default_rng(0), OUTLIERS if largest else 1 / OUTLIERS
    m, diagonal = preconditioned_pair(rng, np.append(np.linspace(1, 4, 150), outliers))
    operators, recycler = (Function(len(m), m.dot), Diagonal(1 / diagonal)), Recycler(len(m), 8, largest)
    first, second = rng.normal(size=(2, len(m)))
    plain = run(*operators, first, None)
    assert run(*operators, first, recycler)[0] == plain[0] > len(recycler.coefficients)
    steps, converged, x = run(*operators, second, recycler)
    assert converged and steps < 0.7 * plain[0] and np.linalg.norm(second - m @ x) <= 1e-9 * np.linalg.norm(second)
    u, images = recycler.kept[:, : recycler.count]
    assert np.allclose(images, u @ m, atol=1e-6) and np.allclose(u @ images.T, np.eye(len(u)), atol=1e-6)
    if not largest:
        assert np.allclose(np.linalg.eigvalsh(images / diagonal @ images.T)[:6], np.sort(outliers), rtol=1e-2)


def test_a_deflated_iterate_has_the_least_energy_in_the_recycled_and_krylov_spaces():
    rng = np.random.default_rng(1)
    m = preconditioned_pair(rng, np.linspace(1, 30, 40))[0]
    matrix, recycler, (first, b) = Function(40, m.dot), Recycler(40, 4, True), rng.normal(size=(2, 40))
    run(matrix, None, first, recycler)
    x = run(matrix, None, b, recycler, max_steps=3)[2]
    u = recycler.kept[0].T
    projector = np.eye(40) - m @ u @ u.T
    space = np.column_stack([u, *(np.linalg.matrix_power(projector @ m, k) @ projector @ b for k in range(3))])
    space = np.linalg.qr(space)[0]
    assert np.allclose(x, space @ np.linalg.solve(space.T @ m @ space, space.T @ b))


def test_short_solves_add_their_directions_until_there_is_no_room():
    matrix, recycler, counts = Diagonal(np.linspace(1, 9, 50)), Recycler(50, 7, True), []
    for b in np.random.default_rng(2).normal(size=(5, 50)):
        run(matrix, None, b, recycler, max_steps=3)
        counts.append(recycler.count)
    assert counts == [0, 3, 6, 7, 7] and recycler.take_work() > 0 == recycler.take_work()


def test_a_residual_that_drifts_into_the_recycled_span_costs_no_long_divergence():
    rng, recycler = np.random.default_rng(5), Recycler(100, 6, True)
    matrix = Diagonal(np.append(np.linspace(1, 4, 94), OUTLIERS))
    first, second, b = rng.normal(size=(3, 100))
    plain = run(matrix, None, first, recycler)[0]
    run(matrix, None, second, recycler, max_steps=1)
    recycler.kept[1] *= 1 + 1e-5  # as rounding would, on a worse matrix
    steps, converged, _ = run(matrix, None, b, recycler)
    assert converged and steps < 1.5 * plain and not recycler.has_vectors


def test_vectors_that_mislead_are_given_up():
    rng, recycler = np.random.default_rng(3), Recycler(60, 5, True)
    run(Diagonal(np.linspace(1, 50, 60)), None, rng.normal(size=60), recycler)
    assert run(Diagonal(np.linspace(50, 1, 60)), None, rng.normal(size=60), recycler)[1]
    with pytest.raises(ValueError, match="size"):
        run(Diagonal(np.ones(3)), None, np.ones(3), recycler)


def test_a_matrix_near_overflow_is_solved_without_vectors():
    matrix, recycler = Diagonal(1e200 * np.linspace(1, 9, 30)), Recycler(30, 4, True)
    assert all(run(matrix, None, b, recycler)[1] for b in np.random.default_rng(6).normal(size=(2, 30)))
    assert not recycler.has_vectors


def test_iterates_do_not_depend_on_the_threads():
    size = 20_000
    spectrum, sides = np.append(np.linspace(1, 4, size - 6), OUTLIERS), np.random.default_rng(4).normal(size=(2, size))

    def second_solution(threads):
        recycler, team = Recycler(size, 4, True), Team(threads)
        return [run(Diagonal(spectrum), None, b, recycler, 1e-5, team=team)[2] for b in sides][1]

    assert np.allclose(spectrum * (x := second_solution(1)), sides[1], atol=1e-2)
    assert np.array_equal(x, second_solution(3))
