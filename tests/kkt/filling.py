"""Small models whose Cholesky factor fills in: a random graph has no small separators."""

import numpy as np
import scipy.sparse as sp

from ipmsolve import Model


def scattered(rng, rows, columns, length, values=None):
    values = rng.uniform(0.1, 1, columns * length) if values is None else values
    places = rng.integers(0, rows, columns * length), np.repeat(np.arange(columns), length)
    return sp.csc_array((values, places), shape=(rows, columns))


def network(nodes):
    """Its bases are trees, and its heavy columns nearly so."""
    rng, arcs = np.random.default_rng(0), 5 * nodes
    a = scattered(rng, nodes, arcs, 2, np.tile([1.0, -1.0], arcs))
    supply = a @ rng.uniform(0, 10, arcs)
    return Model(rng.uniform(1, 100, arcs), a, supply, supply, 0, 12)


def decision_process(states):
    """Its bases fill in, and are so well conditioned that the diagonal will do."""
    rng, choices = np.random.default_rng(0), 4 * states
    moves = scattered(rng, states, choices, 5, rng.dirichlet(np.ones(5), choices).ravel())
    return Model(rng.random(choices), sp.kron(sp.eye_array(states), np.ones((1, 4))) - 0.9 * moves, 1.0, 1.0)


def packing(resources):
    """Its bases fill in, and are ill conditioned."""
    rng = np.random.default_rng(0)
    a = scattered(rng, resources, 4 * resources, 4)
    return Model(-a.sum(axis=0) * rng.uniform(0.5, 1.5, 4 * resources), a, -np.inf, a.sum(axis=1) / 4, 0, 1)
