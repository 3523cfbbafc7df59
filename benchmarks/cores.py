"""Find the serial share of a solve, and predict the gain from more cores by playing its task graphs through.

A prediction knows the work of each task and what it waits for. It knows nothing of memory bandwidth, which bounds the
solves and the vector passes, nor of the cost of a barrier, so it is an upper limit.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ipmsolve import read_mps
from ipmsolve.cli.output.tables import Table
from ipmsolve.linalg.cholesky.ldl import Ldl
from ipmsolve.runtime._task_graph import TaskGraph
from ipmsolve.runtime.arrays import Floats, Ints

from .common import argument_parser, describe_machine, names, show
from .direct import solve_by_chol
from .models import Case, find_model, list_set

CORES = (2, 8, 16)

# For each task, its steps in order: the task that must have finished first, or the task itself, and the work.
Plan = list[list[tuple[int, float]]]


def plan_of_steps(task: Ints, need: Ints, cost: Floats) -> Plan:
    plan: Plan = [[] for _ in range(task.max() + 1)]
    for own, other, work in zip(task.tolist(), need.tolist(), cost.tolist(), strict=True):
        plan[own].append((other, work))
    return plan


def plan_of_graph(graph: TaskGraph) -> Plan:
    """Each task waits for all its needs before it does any work."""
    plan: Plan = [[(task, work)] for task, work in enumerate(graph.cost.tolist())]
    for need, task in zip(graph.earlier.tolist(), graph.later.tolist(), strict=True):
        plan[task].insert(0, (need, 0.0))
    return plan


def span(plan: Plan, cores: int) -> float:
    """The time that the plan takes. As in a run, tasks are claimed by the longest path to them, and hold their core."""
    before, whole = [0.0] * len(plan), [sum(work for _, work in steps) for steps in plan]
    for task, steps in enumerate(plan):
        before[task] = max((before[need] + whole[need] for need, _ in steps if need != task), default=0.0)
    free, finished = [0.0] * min(cores, len(plan)), [0.0] * len(plan)
    for task in np.argsort(before, kind="stable").tolist():
        for need, work in [(task, heapq.heappop(free)), *plan[task]]:
            finished[task] = max(finished[task], finished[need]) + work
        heapq.heappush(free, finished[task])
    return max(finished)


def share_left(plans: list[Plan], cores: int) -> float:
    return sum(span(plan, cores) for plan in plans) / sum(span(plan, 1) for plan in plans)


class Profile(NamedTuple):
    """Shares of the time on one thread, and the plans of those that have one."""

    serial: float
    passes: float  # over A and the vectors, in parts that wait for nothing
    factor: float
    solves: float
    factor_plans: list[Plan]
    solve_plans: list[Plan]

    def time_left(self, cores: int) -> float:
        factor, solves = share_left(self.factor_plans, cores), share_left(self.solve_plans, cores)
        return self.serial + self.passes / cores + self.factor * factor + self.solves * solves


def profile(case: Case) -> Profile | None:
    """None if presolve leaves nothing to factor. The ordering counts as serial, though dissection is not."""
    result, solver = solve_by_chol(read_mps(case.path))
    if solver is None:
        return None
    seconds, ldl, formulation = result.seconds, solver.ldl, solver.formulation
    assert isinstance(ldl, Ldl)
    factor, backsolve, iterate = (seconds[phase] / seconds["solve"] for phase in ("factor", "backsolve", "iterate"))
    solves = backsolve * formulation.symbolic.solve_cost / formulation.solve_cost
    sweeps = [plan_of_graph(graph) for graph in (ldl.factor.solves.upward, ldl.factor.solves.downward)]
    serial = 1 - factor - backsolve - iterate
    return Profile(serial, iterate + backsolve - solves, factor, solves, [plan_of_steps(*ldl.steps())], sweeps)


def main(arguments: list[str] | None = None) -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--models", type=names, help="with none, the set heavy")
    args = parser.parse_args(arguments)
    rows, endless = [], 2**31
    for case in [find_model(args.data, name) for name in args.models or ()] or list_set(args.data, "heavy"):
        if found := profile(case):
            paths = share_left(found.factor_plans, endless), share_left(found.solve_plans, endless)
            shares = (f"{share:.2f}" for share in (found.serial, *paths, found.time_left(endless)))
            rows.append([case.name, *shares, *(f"{1 / found.time_left(cores):.1f}" for cores in CORES)])
    header = ["model", "serial phases", "path in a factor", "path in a solve", "serial in all"]
    header += [f"gain on {cores}" for cores in CORES]
    notes = ["A path is the longest chain of a task graph, as a share of its work.", describe_machine()]
    show("Cores", [Table(header, rows, notes=notes)], args.markdown)


if __name__ == "__main__":
    main()
