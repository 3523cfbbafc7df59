"""ipmsolve for Pyomo. Importing this module makes `SolverFactory("ipmsolve")` work, in both of Pyomo's factories.

That solver reads the whole model for each solve. `"ipmsolve_persistent"` reads it once, and then only what changes.
"""

import io
import logging
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from copy import copy
from datetime import UTC, datetime
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, PersistentSolverBase, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig, PersistentBranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core import Constraint, Var, maximize
from pyomo.core.staleflag import StaleFlagManager
from pyomo.repn.plugins.standard_form import BoundType, LinearStandardFormCompiler, StandardFormFormat

from .. import __version__
from ..model import Model
from ..result import Result, Status
from .log import Writer, to_streams
from .pyomo_mirror import Mirror
from .session import Glossary, Session
from .settings import Settings
from .studies import studies

_LOGGER = logging.getLogger("pyomo.ipmsolve")
_CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.STALLED: TerminationCondition.minStepLength,
    Status.INTERRUPTED: TerminationCondition.interrupted,
}
# Keywords of the classic solvers that change nothing here: the last basis is used, and the model's suffixes are filled,
# without being asked for; and there are no files.
_WITHOUT_EFFECT = ("warmstart", "warmstart_file", "suffixes", "save_results", "keepfiles", "solver_io", "executable")
_REMEDY = "set the solver option relax=True"


class _Compiled(NamedTuple):
    """A session that is ready to solve, and the components that its columns and rows stand for, in their order."""

    session: Session
    variables: list[Any]
    constraints: list[Any]
    has_objective: bool
    glossary: Glossary


class Ipmsolve(SolverBase):
    """`solver_options` takes the options of `ipmsolve.solve`; `relax=True` there drops integrality.

    The solver keeps its last basis for the next solve. The `Result` is `results.extra_info.result`.
    """

    CONFIG = BranchAndBoundConfig()  # it has `rel_gap` and `abs_gap`, which have no effect here

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._session = Session()
        # The session knows components by `id`, which Python gives to another object once the first is gone.
        self._known: _Compiled | None = None

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".") if part.isdigit())

    def solve(self, model: Any, **keywords: Any) -> Any:
        started, log = perf_counter(), io.StringIO()
        config = self.config(value=keywords, preserve_implicit=True)
        if config.timer is None:
            config.timer = HierarchicalTimer()
        results = Results()
        results.solver_name, results.solver_version, results.solver_config = self.name, self.version(), config
        results.timing_info.start_timestamp = datetime.now(UTC)
        results.solution_loader = _Loader(model)
        StaleFlagManager.mark_all_as_stale()

        message = self._fill(results, model, to_streams(log, *config.tee))
        results.solver_log, results.extra_info.message = log.getvalue(), message
        outcome = f"ipmsolve ended with {results.termination_condition.name}: {message}."
        if config.raise_exception_on_nonoptimal_result and results.solution_status != SolutionStatus.optimal:
            raise util.NoOptimalSolutionError(f"{outcome} Set raise_exception_on_nonoptimal_result=False to go on.")
        if config.load_solutions:
            self._load(results, outcome)
        results.timing_info.timer, results.timing_info.wall_time = config.timer, perf_counter() - started
        return results

    def _fill(self, results: Any, block: Any, write: Writer) -> str | None:
        """Solve, enter the outcome in `results`, and return the cause of any status but optimal."""
        config = results.solver_config
        limits = {"time_limit": config.time_limit, "threads": config.threads}
        settings = Settings.of(limits | config.solver_options.value())
        try:
            compiled = self._compile(block, config, settings)
        except InfeasibleConstraintException as error:  # a constraint without variables, which fails
            results.termination_condition = TerminationCondition.provenInfeasible
            write(f"infeasible: {error}")
            return str(error)
        with _timed(config.timer, "solve"):
            result = compiled.session.solve(settings, write=write, warn=_LOGGER.warning, glossary=compiled.glossary)

        results.termination_condition = _CONDITIONS[result.status]
        results.extra_info.result = result
        if settings.is_feasible(result):
            is_optimal = result.status == Status.OPTIMAL
            results.solution_status = SolutionStatus.optimal if is_optimal else SolutionStatus.feasible
            results.solution_loader = _Loader(block, (compiled, result))
            if compiled.has_objective:
                results.incumbent_objective = result.objective
                results.objective_bound = result.dual_objective if is_optimal else None
        return result.message

    def _compile(self, block: Any, config: Any, settings: Settings) -> _Compiled:
        objective = util.get_objective(block)
        model, variables, constraints = _model(block, objective)
        if not settings.relax and (integers := [j for j, x in enumerate(variables) if not x.is_continuous()]):
            named = copy(model)
            named.col_names = [variable.name for variable in variables]
            settings.refuse_integers(named, integers, util.IncompatibleModelError, _REMEDY)

        def glossary() -> dict[str, str]:
            names = (component.name for component in (*variables, *constraints))
            return dict(zip(model.col_names + model.row_names, names, strict=True))

        self._session.load(model, (list(map(id, variables)), list(map(id, constraints))))
        self._known = _Compiled(self._session, variables, constraints, objective is not None, glossary)
        return self._known

    def _load(self, results: Any, outcome: str) -> None:
        if results.solution_status == SolutionStatus.noSolution:
            raise util.NoFeasibleSolutionError(f"{outcome} There is nothing to load; set load_solutions=False.")
        results.solution_loader.load_solution()


class IpmsolvePersistent(Ipmsolve, Mirror, PersistentSolverBase):
    """The persistent interface. `solve` finds the changes of the model itself, as far as `auto_updates` allows."""

    CONFIG = PersistentBranchAndBoundConfig()

    def __init__(self, **keywords: Any) -> None:
        SolverBase.__init__(self, **keywords)
        Mirror.__init__(self)

    def _compile(self, block: Any, config: Any, settings: Settings) -> _Compiled:
        self._active_config = config
        try:
            if block is self._model:
                self.update()
            else:
                Mirror.set_instance(self, block)
        except BaseException:
            self._model = None  # half of an update has been made
            raise
        finally:
            self._active_config = self.config
        self._settle()
        editable, components = self._editable, list(self._components())

        def glossary() -> dict[str, str]:
            return {item.name: component.name for component, item in components}

        editable.refuse_integers(settings, util.IncompatibleModelError, _REMEDY, glossary)
        session = editable.prepare(self._objective is not None and self._objective.sense == maximize)
        # Both the editable model and these tables put what is new last, and keep the order of the rest.
        variables = [variable for variable, _ in self._columns.values()]
        return _Compiled(session, variables, list(self._rows), self._objective is not None, glossary)


class _Classic(LegacySolverWrapper):
    """What `pyomo.environ.SolverFactory` gives. Like GLPK and CBC there, it returns a failure and does not raise it."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**_with_effect(keywords))

    def warm_start_capable(self) -> bool:
        return True

    def solve(self, model: Any, tee: Any = False, *, logfile: str | None = None, **keywords: Any) -> Any:
        with ExitStack() as stack:
            stack.callback(self._restore, self.options.value(), self.config.time_limit)
            if logfile is not None:
                tee = [stack.enter_context(open(logfile, "w", encoding="utf-8")), tee]
            return super().solve(model, tee=tee, **_with_effect(keywords))

    def _restore(self, options: dict[str, Any], time_limit: float | None) -> None:
        """Pyomo's wrapper would keep the options of one call, `relax` among them, for all later ones."""
        self.options.reset()
        self.options.set_value(options)
        self.config.time_limit = time_limit

    def _load(self, results: Any, outcome: str) -> None:
        if results.solution_status == SolutionStatus.noSolution:
            _LOGGER.warning(f"{outcome} No solution was loaded.")
        else:
            results.solution_loader.load_vars()

    def _map_results(self, model: Any, results: Any) -> Any:
        classic, solution = super()._map_results(model, results)
        classic.solver.name, classic.solver.message = self.name, results.extra_info.message
        return classic, solution


class _ClassicIpmsolve(_Classic, Ipmsolve):
    pass


class _ClassicPersistent(_Classic, IpmsolvePersistent):
    """With the methods of Pyomo's classic persistent solvers too, which take one component each."""

    def solve(self, model: Any = None, tee: Any = False, **keywords: Any) -> Any:
        if model is None and self._model is None:
            raise RuntimeError("there is no model to solve: give one, or call set_instance first")
        return super().solve(self._model if model is None else model, tee, **keywords)

    def set_instance(self, model: Any, symbolic_solver_labels: bool = False) -> None:
        """From here on the caller adds and removes constraints and objectives, as classic persistent solvers ask."""
        updates = self.config.auto_updates
        updates.check_for_new_or_removed_constraints = updates.update_constraints = False
        updates.check_for_new_objective = False
        super().set_instance(model)

    def add_constraint(self, constraint: Any) -> None:
        self.add_constraints([constraint])

    def remove_constraint(self, constraint: Any) -> None:
        self.remove_constraints([constraint])

    def add_var(self, variable: Any) -> None:
        """A variable joins with the first constraint or objective that holds it ..."""

    def remove_var(self, variable: Any) -> None:
        """... and leaves with the last."""

    def update_var(self, variable: Any) -> None:
        if id(variable) in self._vars:
            self.update_variables([variable])


def _with_effect(keywords: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if name not in _WITHOUT_EFFECT}


@contextmanager
def _timed(timer: Any, name: str) -> Iterator[None]:
    timer.start(name)
    try:
        yield
    finally:
        timer.stop(name)


class _Loader(SolutionLoader):
    """Pyomo's signs are ours. As with its other solvers, a variable that is fixed or in no row has no entry."""

    def __init__(self, block: Any, solved: tuple[_Compiled, Result] | None = None) -> None:
        self._pyomo_model, self._solved = block, solved

    def get_number_of_solutions(self) -> int:
        return 0 if self._solved is None else 1

    def get_vars(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        if self._solved is None:
            raise util.NoSolutionError()
        compiled, result = self._solved
        return _chosen(ComponentMap(zip(compiled.variables, result.x.tolist(), strict=True)), vars_to_load)

    def get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        if self._solved is None:
            raise util.NoReducedCostsError()
        compiled, result = self._solved
        return _chosen(ComponentMap(zip(compiled.variables, result.z.tolist(), strict=True)), vars_to_load)

    def get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        if self._solved is None:
            raise util.NoDualsError()
        compiled, result = self._solved
        duals = dict(zip(compiled.constraints, result.y.tolist(), strict=True))
        if cons_to_load is None:
            cons_to_load = self._pyomo_model.component_data_objects(Constraint, active=True)
        # The compiler leaves out a constraint that has no variables or no bounds. Its price is 0.
        return {constraint: duals.get(constraint, 0.0) for constraint in cons_to_load}

    def load_import_suffixes(self) -> None:
        if self._solved is None:
            self._collect_and_clear_import_suffixes()
        else:
            super().load_import_suffixes()


def _chosen(values: Any, variables: Iterable[Any] | None) -> Any:
    return values if variables is None else ComponentMap((v, values[v]) for v in variables if v in values)


def to_model(block: Any) -> Model:
    """A Pyomo model as ours, with its names. Integer variables become continuous, and fixed ones constants."""
    try:
        model, variables, constraints = _model(block, util.get_objective(block))
    except InfeasibleConstraintException:
        model, variables, constraints = _with_fixed_columns(block)
    model.col_names, model.row_names = ([component.name for component in each] for each in (variables, constraints))
    return model


def _with_fixed_columns(block: Any) -> tuple[Model, list[Any], list[Any]]:
    """Where fixed variables alone break a constraint, they must be columns for the conflict to be seen."""
    fixed = ComponentMap((variable, variable.value) for variable in block.component_data_objects(Var) if variable.fixed)
    try:
        for variable in fixed:
            variable.unfix()
        model, variables, constraints = _model(block, util.get_objective(block))
    finally:
        for variable in fixed:
            variable.fix()
    for column, variable in enumerate(variables):
        if variable in fixed:
            model.col_lower[column] = model.col_upper[column] = fixed[variable]
    return model, variables, constraints


def _model(block: Any, objective: Any) -> tuple[Model, list[Any], list[Any]]:
    """With its variables and constraints. It has numbered names: Pyomo's can take longer to find than the optimum."""
    try:
        form = LinearStandardFormCompiler().write(block, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None)
    except ValueError as error:  # a nonlinear term, or a component such as an SOS constraint
        raise util.IncompatibleModelError(f"ipmsolve solves linear programs only. {error}") from None
    kinds, sides = np.array([row.bound_type for row in form.rows], dtype=int), np.array(form.rhs, dtype=float)
    lower, upper = np.where(kinds == BoundType.UPPER, -np.inf, sides), np.where(kinds == BoundType.LOWER, np.inf, sides)
    # A range comes as its upper row and then its lower one. Joined again, it has one dual and one word in a basis.
    seconds = np.flatnonzero(
        [i > 0 and row.constraint is form.rows[i - 1].constraint for i, row in enumerate(form.rows)]
    )
    lower[seconds - 1] = lower[seconds]
    kept = np.delete(np.arange(sides.size), seconds)
    constraints, variables = [form.rows[i].constraint for i in kept], form.columns
    bounds = [variable.bounds for variable in variables]
    model = Model(
        np.zeros(len(variables)) if objective is None else form.c.toarray()[0],
        form.A[kept] if seconds.size else form.A,
        lower[kept],
        upper[kept],
        [pair[0] for pair in bounds],
        [pair[1] for pair in bounds],
        offset=0.0 if objective is None else form.c_offset[0],
        maximize=objective is not None and objective.sense == maximize,
    )
    return model, variables, constraints


iis, relax = studies(to_model)

SolverFactory.register("ipmsolve", doc="ipmsolve, an interior-point LP solver")(Ipmsolve, _ClassicIpmsolve)
SolverFactory.register("ipmsolve_persistent", doc="ipmsolve, persistent")(IpmsolvePersistent, _ClassicPersistent)
