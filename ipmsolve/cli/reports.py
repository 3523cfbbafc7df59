"""What `solve` shows of a run as it goes, for people or as JSON Lines."""

from __future__ import annotations

from dataclasses import fields
from typing import TYPE_CHECKING

from ..options import Options
from ..result import Iteration, Pivoting, Result, Status
from .flags import spell
from .output import events, terminal
from .output.progress import Heartbeat
from .output.terminal import counted, precise, say, say_field, scientific, seconds
from .runs import STYLE_OF_STATUS, Run, describe_sizes, has_objective, new_warnings, report_warnings, say_model

if TYPE_CHECKING:
    from ..model import Model

# 79 characters, so that no terminal of 80 columns wraps it.
LINE = "{:>4} {:>13} {:>13} {:>7} {:>7} {:>7} {:>9} {:>5} {:>6}"
HEADING = LINE.format("iter", "primal obj", "dual obj", "p.res", "d.res", "gap", "step p/d", "inner", "time")
PIVOTING_LINE = "{:<18} {:>13} {:>13} {:>32}"
PIVOTING_HEADING = PIVOTING_LINE.format("toward a vertex", "pivots", "remaining", "time")
# Follows the count of an iteration in which an inner solve missed its tolerance.
MISSED = "*"
MISSED_IN_ITERATION = f"{MISSED} an inner solve of this iteration missed its tolerance"
# The phases of the stopwatch in which a large model would otherwise be silent.
ACTIVITIES = {"presolve": "presolving", "analyse": "ordering the rows for a sparse factor"}


class JsonReport:
    def __init__(self, run: Run, quiet: bool) -> None:
        self.run, self.quiet = run, quiet
        self._said: list[str] = []  # the reader's warnings

    def start(self, model: Model, options: Options) -> None:
        if not self.quiet:
            events.emit(events.start(self.run.file, model, options))
        self._said = model.warnings
        report_warnings(model.warnings, as_json=not self.quiet)

    def iteration(self, step: Iteration) -> None:
        events.emit(events.iteration(step))

    def observe(self, news: str | Pivoting) -> None:
        if isinstance(news, Pivoting):
            events.emit(events.crossover(news))

    def close(self) -> None:
        """Nothing of this report runs in the background."""

    def finish(self, result: Result) -> None:
        report_warnings(new_warnings(result, self._said), as_json=not self.quiet)
        events.emit(self.run.event(result))


class TextReport:
    def __init__(self, run: Run, quiet: bool) -> None:
        self.run, self.quiet = run, quiet
        self._said: list[str] = []  # the reader's warnings
        self._heading: str | None = None  # of the table that is being printed
        self._has_missed = False
        self._heartbeat = Heartbeat()
        if not quiet and terminal.width():  # in a log, the report is to begin with the model
            self._heartbeat.doing("reading")

    def start(self, model: Model, options: Options) -> None:
        self.close()
        self._heartbeat.restart_clock()
        if not self.quiet:
            say_model(self.run.file, model, options.maximizes(model.maximize))
            say_field("Options", _describe_options(options))
        self._said = model.warnings
        report_warnings(model.warnings, as_json=False)
        if not self.quiet:
            say()

    def iteration(self, step: Iteration) -> None:
        self._has_missed |= not all(step.converged)
        self._say_line(HEADING, step.note, iteration_line(step))

    def observe(self, news: str | Pivoting) -> None:
        if isinstance(news, Pivoting):
            line = PIVOTING_LINE.format(news.stage, news.pivots, news.remaining, seconds(news.seconds))
            self._say_line(PIVOTING_HEADING, news.note, line)
        else:
            self._heartbeat.doing(ACTIVITIES.get(news, None if self._heading else "finding a starting point"))

    def close(self) -> None:
        self._heartbeat.doing(None)

    def _say_line(self, heading: str, note: str | None, line: str) -> None:
        self.close()
        if heading != self._heading:
            if self._heading:
                say()
            self._heading = heading
            say(heading, "bold")
        if note:
            terminal.say_wrapped(note, "cyan", lead="  -- ")
        say(line)

    def finish(self, result: Result) -> None:
        style = STYLE_OF_STATUS[result.status]
        self.close()
        report_warnings(new_warnings(result, self._said), as_json=False)
        if self.quiet:
            say(f"{result.status} {precise(result.objective)}" if has_objective(result) else result.status, style)
            if result.status == Status.STALLED:
                terminal.complain(f"stalled: {result.message}")
            return
        if self._has_missed:
            say(f"  {MISSED_IN_ITERATION}")
        if self._heading:
            say()
        say_field("Status", result.status, style)
        if result.message and result.message != result.status:
            say_field("", result.message)
        if has_objective(result):
            say_field("Objective", f"{precise(result.objective)} (dual {precise(result.dual_objective)})")
            errors = map(scientific, (result.primal_residual, result.dual_residual, result.gap))
            say_field("Residuals", "primal {}, dual {}, gap {}".format(*errors))
        if result.exact:
            say_field("Proof", "exact, in rational arithmetic")
        if result.presolved:
            say_field("Presolved", describe_sizes(*result.presolved))
        work = f"{result.inner_iterations} inner, {counted(result.factorizations, 'factorisation')}"
        say_field("Iterations", f"{result.iterations} ({work})")
        if result.vertex:
            say_field("Vertex", f"reached, {counted(result.pivots, 'pivot')}")
        elif result.pivots:
            say_field("Pivots", str(result.pivots))
        solving = result.seconds.get("solve", 0.0)
        say_field("Time", f"{seconds(solving)} s, after {seconds(self.run.read_seconds)} s of reading")


def iteration_line(step: Iteration) -> str:
    inner = sum(step.inner)
    mark = "" if all(step.converged) else MISSED
    count = str(inner) if inner < (10_000 if mark else 100_000) else f"{inner // 1000}k"
    work = ("chol" if step.precond == "chol" and not inner else count) + mark
    return LINE.format(
        step.iteration,
        *(scientific(value, 6) for value in (step.primal_objective, step.dual_objective)),
        *(scientific(value) for value in (step.primal_residual, step.dual_residual, step.gap)),
        f"{step.primal_step:.2f} {step.dual_step:.2f}" if step.iteration else "",
        work,
        seconds(step.seconds),
    )


def _describe_options(options: Options) -> str:
    """The preconditioner, and the flags that differ from their defaults, or from what `--paper` sets."""
    implied = Options(precond=options.precond, paper=options.paper)
    changed = [field.name for field in fields(options) if getattr(options, field.name) != getattr(implied, field.name)]
    changed += ["method"] * (implied.chooses_method and not options.chooses_method)
    names = dict.fromkeys(["precond", *["paper"] * options.paper, *changed])
    return " ".join(spell(name, getattr(options, name)) for name in names)
