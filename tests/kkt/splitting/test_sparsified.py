"""The factor of the heavy columns: what it is, and when it grows."""

import numpy as np
import pytest

from ipmsolve import solve
from ipmsolve.kkt.protocol import Context
from ipmsolve.kkt.splitting.heavy import HeavyFactor
from ipmsolve.linalg._sparse import Csc
from ipmsolve.runtime import memory
from tests.kkt.filling import decision_process, network, packing, scattered


def heavy_counts(result):
    return [step.work["heavy_columns"] for step in result.history]


@pytest.mark.parametrize("has_dense_column", [False, True])
def test_it_inverts_the_heavy_columns_with_the_diagonal_of_the_others(has_dense_column):
    rng = np.random.default_rng(0)
    dense = scattered(rng, 200, 400, 3).toarray()
    dense[:, 0] += has_dense_column
    a, weights, e, heavy = Csc.from_scipy(dense), rng.uniform(0.5, 2, 400), rng.random(200), np.arange(0, 400, 3)
    factor = HeavyFactor(a, heavy, Context())
    assert factor._kept.size == has_dense_column
    light = np.delete(dense**2 * weights, heavy, 1).sum(axis=1)
    matrix, b = dense[:, heavy] * weights[heavy] @ dense[:, heavy].T + np.diag(light + e), rng.normal(size=200)
    np.testing.assert_allclose(matrix @ factor.inverse(a.squared(), weights, e)[0](b), b, atol=1e-9)


def test_a_network_needs_about_a_tree():
    result = solve(network(2000), precond="sparsified", no_presolve=True)
    assert (result.status, result.factorizations) == ("optimal", 0)
    assert heavy_counts(result)[0] == 0 and 2000 <= heavy_counts(result)[-1] <= 3000
    assert max(result.history[-2].inner) <= 15


def test_no_spanning_factor_is_bought_while_the_steps_are_cheaper():
    result = solve(decision_process(2500), precond="sparsified", no_presolve=True)
    assert result.status == "optimal" and max(heavy_counts(result)) < 1250


def test_one_is_bought_when_they_are_not():
    result = solve(packing(800), precond="sparsified", no_presolve=True)
    assert result.status == "optimal" and 700 < heavy_counts(result)[-1] < 1600


def test_the_factor_stays_within_memory(monkeypatch):
    monkeypatch.setattr(memory, "SMALL_BYTES", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 300_000)
    result = solve(packing(400), precond="sparsified", no_presolve=True, max_iter=12)
    assert 10_000 < max(step.work["nonzeros"] for step in result.history) < 300_000 / 8
