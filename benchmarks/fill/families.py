"""Seeded linear programs whose Cholesky factor fills in, or is otherwise dear.

    python -m benchmarks.fill.families FAMILY SIZE SEED OUT.mps

Every model is a minimisation, and is feasible and bounded by construction. The same arguments give the same model with
the same NumPy. `--help` lists the families and says what SIZE counts in each.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from ipmsolve import Model, write_model

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`.

    A scalar stands for a constant vector.
    """

    cost: ArrayLike
    matrix: sp.sparray
    row_lower: ArrayLike
    row_upper: ArrayLike
    lower: ArrayLike = 0.0
    upper: ArrayLike = np.inf


# Building blocks


def stack(*parts: tuple[int, ArrayLike]) -> Floats:
    """Join (length, scalar or vector) pairs into one vector."""
    return np.concatenate([np.broadcast_to(np.asarray(value, dtype=float), length) for length, value in parts])


def scatter(rows: Indices, values: ArrayLike, height: int) -> sp.csc_array:
    """The matrix whose column j has `values[j]` in `rows[j]`. Entries that meet are summed."""
    width, count = rows.shape
    data = np.broadcast_to(np.asarray(values, dtype=float), rows.shape).ravel()
    return sp.csc_array((data, (rows.ravel(), np.repeat(np.arange(width), count))), shape=(height, width))


def random_columns(rng: Generator, height: int, width: int, count: int, low: float, high: float) -> sp.csc_array:
    """Columns of `count` uniform entries in random rows. No row is empty if `width >= height`."""
    rows = rng.integers(height, size=(width, count))
    rows[:, 0] = rng.permutation(width) % height
    return scatter(rows, rng.uniform(low, high, rows.shape).round(4), height)


def expander(rng: Generator, nodes: int, degree: int) -> sp.csc_array:
    """The node-arc incidence matrix of `degree` random directed tours, one tour after the other."""
    tours = np.array([rng.permutation(nodes) for _ in range(degree)])
    ends = np.column_stack([tours.ravel(), np.roll(tours, -1, axis=1).ravel()])
    return scatter(ends, [1.0, -1.0], nodes)


def margins(height: int, width: int) -> tuple[sp.sparray, sp.sparray]:
    """The maps from a flattened height-by-width table to its row sums and to its column sums."""
    return (
        sp.kron(sp.eye_array(height), np.ones((1, width)), format="csc"),
        sp.kron(np.ones((1, height)), sp.eye_array(width), format="csc"),
    )


def squared_distances(first: Floats, second: Floats) -> Floats:
    """The squared distance from each point of one cloud to each point of another."""
    return np.asarray(((first[:, None] - second[None]) ** 2).sum(axis=2))


def adams_johnson(flow: Floats, distance: Floats) -> Program:
    """The first-level linearisation of a symmetric quadratic assignment problem, laid out as Netlib's qap12 is."""
    n = len(flow)
    i, j, k, l = np.indices((n,) * 4).reshape(4, -1)  # noqa: E741
    kept = (i < k) & (j != l)
    i, j, k, l = i[kept], j[kept], k[kept], l[kept]  # noqa: E741

    def row(kind: int, item: Indices, place: Indices, other: Indices) -> Indices:
        """The row that sums the products of x[item, place] with one other item (kind 0) or place (kind 1)."""
        skipped = place if kind else item
        return (kind * n * n + item * n + place) * (n - 1) + other - (other > skipped)

    height = 2 * n * n * (n - 1)
    rows = np.column_stack([row(0, i, j, k), row(0, k, l, i), row(1, i, j, l), row(1, k, l, j)])
    links = sp.kron(sp.eye_array(n * n), -np.ones((n - 1, 1)))
    matrix = sp.block_array([[sp.vstack(margins(n, n)), None], [sp.vstack([links, links]), scatter(rows, 1.0, height)]])
    side = stack((2 * n, 1.0), (height, 0.0))
    return Program(stack((n * n, 0.0), (len(i), 2 * flow[i, k] * distance[j, l])), matrix, side, side)


def symmetric_weights(rng: Generator, n: int) -> Floats:
    """Whole numbers from 1 to 99 off the diagonal."""
    half = np.triu(rng.integers(1, 100, (n, n)), 1)
    return np.asarray(half + half.T, dtype=float)


# Families


def qap(size: int, rng: Generator) -> Program:
    """Adams-Johnson relaxation of a QAP of SIZE items with uniform flows and distances."""
    return adams_johnson(symmetric_weights(rng, size), symmetric_weights(rng, size))


def qap_tree(size: int, rng: Generator) -> Program:
    """The same with flows on a random tree, as in QAPLIB's chr instances."""
    children = np.arange(1, size)
    flow = np.zeros((size, size))
    flow[children, rng.integers(children)] = rng.integers(1, 100, size - 1)
    return adams_johnson(flow + flow.T, symmetric_weights(rng, size))


def flow(size: int, rng: Generator) -> Program:
    """Capacitated minimum-cost flow on an expander of SIZE nodes and 8 SIZE arcs."""
    incidence = expander(rng, size, 8)
    arcs = incidence.shape[1]
    capacity = rng.integers(10, 1000, arcs)
    supply = incidence @ np.floor(capacity * rng.random(arcs))
    return Program(rng.integers(1, 10_000, arcs), incidence, supply, supply, upper=capacity)


def multiflow(size: int, rng: Generator) -> Program:
    """Ten commodities that share the capacities of an expander of SIZE nodes and 4 SIZE arcs."""
    goods = 10
    incidence = expander(rng, size, 4)
    arcs = incidence.shape[1]
    plan = rng.integers(1, 100, (goods, arcs)) * (rng.random((goods, arcs)) < 0.3)
    supply = (incidence @ plan.T).T.ravel()
    capacity = plan.sum(axis=0) + rng.integers(1, 50, arcs)
    cost = rng.integers(1, 100, arcs) * rng.uniform(0.8, 1.2, (goods, arcs))
    matrix = sp.vstack([sp.block_diag([incidence] * goods), margins(goods, arcs)[1]])
    balances = (len(supply), supply)
    return Program(cost.ravel().round(2), matrix, stack(balances, (arcs, -np.inf)), stack(balances, (arcs, capacity)))


def pagerank(size: int, rng: Generator) -> Program:
    """PageRank of a preferential-attachment graph of SIZE nodes, as a feasibility problem (Applegate et al., 2021)."""
    damping, links = 0.85, 3
    ends = [0, 1, 1, 2, 2, 0]
    for node, draws in enumerate(rng.random((size - 3, links)).tolist(), start=3):
        for target in sorted({ends[int(draw * len(ends))] for draw in draws}):
            ends += [node, target]
    half = sp.csc_array((np.ones(len(ends) // 2), (ends[::2], ends[1::2])), shape=(size, size))
    adjacency = half + half.T
    walk = adjacency @ sp.diags_array(1 / adjacency.sum(axis=0))
    root = np.sqrt(size)  # The ranks average 1, so that no absolute tolerance is as large as they are.
    matrix = sp.vstack([sp.eye_array(size) - damping * walk, sp.csc_array(np.full((1, size), 1 / root))])
    return Program(0.0, matrix, stack((size, 1 - damping), (1, root)), stack((size, np.inf), (1, root)))


def cover(size: int, rng: Generator) -> Program:
    """Weighted covering of SIZE elements by 10 SIZE random sets of eight."""
    sets = random_columns(rng, size, 10 * size, 8, 1.0, 1.0).sign()
    return Program(rng.integers(1, 101, 10 * size), sets, 1.0, np.inf, upper=1.0)


def packing(size: int, rng: Generator) -> Program:
    """Packing of 4 SIZE items, each of which uses five of SIZE resources."""
    use = random_columns(rng, size, 4 * size, 5, 0.1, 1.0)
    profit = use.sum(axis=0) * rng.uniform(0.5, 1.5, 4 * size)
    return Program(-profit.round(4), use, -np.inf, (0.25 * use.sum(axis=1)).round(4), upper=1.0)


def mdp(size: int, rng: Generator) -> Program:
    """Occupation measures of a decision process: SIZE states, four actions, five successors, discount 0.99."""
    actions, successors, discount = 4, 5, 0.99
    width = size * actions
    moves = scatter(rng.integers(size, size=(width, successors)), rng.dirichlet(np.ones(successors), width), size)
    return Program(rng.random(width).round(4), margins(size, actions)[0] - discount * moves, 1.0, 1.0)


def pde(size: int, rng: Generator) -> Program:
    """Bounded control of Poisson's equation on a cube of SIZE points a side, with 1-norm tracking."""
    cells, step = size**3, 1 / (size + 1)
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(size, size))
    laplacian = sp.kronsum(sp.kronsum(line, line), line)
    points = step * (1 + np.indices((size,) * 3, dtype=np.float64).reshape(3, -1).T)
    target = np.exp(-30 * squared_distances(points, rng.uniform(0.2, 0.8, (6, 3)))) @ rng.uniform(-1, 1, 6)
    # The state is target + excess - shortfall, and the control is heating - cooling.
    source = step**2 * sp.eye_array(cells)
    side = -(laplacian @ target)
    cost, upper = stack((2 * cells, 1.0), (2 * cells, 1e-3)), stack((2 * cells, np.inf), (2 * cells, 20.0))
    return Program(cost, sp.hstack([laplacian, -laplacian, -source, source]), side, side, upper=upper)


def transport(size: int, rng: Generator) -> Program:
    """Dense optimal transport between two plane clouds of SIZE weighted points."""
    cost = squared_distances(rng.random((size, 2)), rng.random((size, 2)))
    supply = rng.integers(1, 100, size)
    side = np.concatenate([supply, rng.permutation(supply)])
    return Program(cost.ravel().round(6), sp.vstack(margins(size, size)), side, side)


def barycentre(size: int, rng: Generator) -> Program:
    """Wasserstein barycentre, on SIZE fixed points, of twenty measures of SIZE points each."""
    measures = 20
    support = rng.random((size, 2))
    cost = np.concatenate([squared_distances(support, rng.random((size, 2))).ravel() for _ in range(measures)])
    weights = rng.integers(1, 100, size)
    masses = np.concatenate([rng.permutation(weights) for _ in range(measures)])
    sent, received = (sp.block_diag([part] * measures) for part in margins(size, size))
    matrix = sp.block_array([[sent, -margins(measures, size)[1].T], [received, None]])
    side = stack((measures * size, 0.0), (measures * size, masses))
    return Program(stack((len(cost), cost.round(6)), (size, 0.0)), matrix, side, side)


def l1fit(size: int, rng: Generator) -> Program:
    """Least absolute deviations: SIZE free coefficients and 5 SIZE samples of eight features each."""
    samples = 5 * size
    features = random_columns(rng, size, samples, 8, -1.0, 1.0).T
    response = (features @ rng.normal(size=size) + rng.laplace(scale=0.3, size=samples)).round(4)
    errors = sp.eye_array(samples)
    cost, lower = stack((size, 0.0), (2 * samples, 1.0)), stack((size, -np.inf), (2 * samples, 0.0))
    return Program(cost, sp.hstack([features, errors, -errors]), response, response, lower)


def pursuit(size: int, rng: Generator) -> Program:
    """Basis pursuit: SIZE sparse measurements of a signal of length 4 SIZE with 4% nonzeros."""
    length = 4 * size
    sensing = random_columns(rng, size, length, 8, -1.0, 1.0)
    side = sensing @ (rng.normal(size=length) * (rng.random(length) < 0.04))
    return Program(1.0, sp.hstack([sensing, -sensing]), side, side)


def stochastic(size: int, rng: Generator) -> Program:
    """Two stages: SIZE capacities, and 100 scenarios in which SIZE / 10 customers can each draw on four of them."""
    scenarios, choices, penalty = 100, 4, 50.0
    customers = scenarios * (size // 10)
    routes = customers * choices
    plant = rng.integers(size, size=routes)
    scenario = np.arange(routes) // (routes // scenarios)
    used, row = np.unique(scenario * size + plant, return_inverse=True)
    height = len(used)
    available = scatter((used % size)[:, None], rng.uniform(0.5, 1.0, (height, 1)).round(3), size).T
    matrix = sp.block_array(
        [
            [-available, scatter(row[:, None], 1.0, height), None],
            [None, margins(customers, choices)[0], sp.eye_array(customers)],
        ]
    )
    demand = (customers, rng.integers(1, 100, customers))
    cost = stack(
        (size, rng.uniform(1, 5, size).round(3)),
        (routes, rng.uniform(1, 10, routes).round(3) / scenarios),
        (customers, penalty / scenarios),
    )
    return Program(cost, matrix, stack((height, -np.inf), demand), stack((height, 0.0), demand))


def matching(size: int, rng: Generator) -> Program:
    """Design matching (Zubizarreta, 2012): SIZE treated units, 3 SIZE controls and 20 covariates to balance."""
    controls, candidates, covariates = 3 * size, 10, 20
    treated_at, controls_at = rng.normal(0.1, 1.0, (size, covariates)), rng.normal(0.0, 1.0, (controls, covariates))
    partner = rng.integers(controls, size=(size, candidates))
    partner[:, 0] = rng.permutation(controls)[:size]
    distance = np.linalg.norm(treated_at[:, None] - controls_at[partner], axis=2).ravel().round(4)
    # Columns: the pairs, the use of each control, and the imbalances above and below.
    imbalance = sp.eye_array(covariates)
    matrix = sp.block_array(
        [
            [margins(size, candidates)[0], None, None],
            [scatter(partner.reshape(-1, 1), 1.0, controls), -sp.eye_array(controls), None],
            [None, sp.csc_array(controls_at.T.round(4)), sp.hstack([imbalance, -imbalance])],
        ]
    )
    side = stack((size, 1.0), (controls, 0.0), (covariates, treated_at.sum(axis=0).round(4)))
    cost = stack((len(distance), distance), (controls, 0.0), (2 * covariates, 10.0))
    return Program(
        cost, matrix, side, side, upper=stack((len(distance), np.inf), (controls, 1.0), (2 * covariates, np.inf))
    )


FAMILIES: dict[str, Callable[[int, Generator], Program]] = {
    build.__name__.replace("_", "-"): build
    for build in (
        *(qap, qap_tree, flow, multiflow, pagerank, cover, packing, mdp),
        *(pde, transport, barycentre, l1fit, pursuit, stochastic, matching),
    )
}


def generate(family: str, size: int, seed: int = 1) -> Model:
    program = FAMILIES[family](size, np.random.default_rng(seed))
    height, width = program.matrix.shape
    rows = (stack((height, side)) for side in (program.row_lower, program.row_upper))
    columns = (stack((width, side)) for side in (program.lower, program.upper))
    return Model(stack((width, program.cost)), program.matrix, *rows, *columns, name=f"{family}-{size}-{seed}")


def main() -> None:
    """Read the command line and write the model."""
    listing = "\n".join(f"  {name:<12}{build.__doc__}" for name, build in FAMILIES.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"families:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("family", choices=FAMILIES, metavar="FAMILY")
    parser.add_argument("size", type=int, metavar="SIZE", help="at least 10")
    parser.add_argument("seed", type=int, metavar="SEED", help="not negative")
    parser.add_argument("out", type=Path, metavar="OUT.mps")
    args = parser.parse_args()
    if args.size < 10 or args.seed < 0:
        parser.error("SIZE must be at least 10, and SEED not negative")
    write_model(args.out, generate(args.family, args.size, args.seed))


if __name__ == "__main__":
    main()
