"""`ipmsolve solve`: one model, one run."""

from __future__ import annotations

import sys
from contextlib import redirect_stdout
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ...options import Options
from ...result import Iteration, Result
from ..app import COMMANDS
from ..exits import CONCLUSIVE, EXIT_OF_STATUS, uninterrupted, writing
from ..flags import (
    check_outputs,
    flag,
    is_standard_output,
    json_flag,
    make_options,
    output_flag,
    plot_flag,
    solver_flags,
    spell,
)
from ..helptext import Command
from ..output import events, terminal
from ..output.terminal import counted, precise, say, say_field, scientific, seconds
from ..runs import (
    STOPS,
    STYLE_OF_STATUS,
    Run,
    describe_sizes,
    has_objective,
    report_warnings,
    say_model,
    stopped,
    warn_unwritten,
)

if TYPE_CHECKING:
    from ...model import Model

EXAMPLES = """
ipmsolve afiro.mps.gz --solution afiro.json
ipmsolve ken-13.mps.bz2 --precond hybrid --time-limit 60 --plot run.png
ipmsolve afiro.mps --json | jq 'select(.event == "result").objective'
"""
# 79 characters, so that no terminal of 80 columns wraps it.
LINE = "{:>4} {:>13} {:>13} {:>7} {:>7} {:>7} {:>9} {:>5} {:>6}"
HEADING = LINE.format("iter", "primal obj", "dual obj", "p.res", "d.res", "gap", "step p/d", "inner", "time")


@click.command(cls=Command, examples=EXAMPLES, context_settings={"allow_extra_args": True})
@click.argument("file")
@output_flag("--solution", "Write values, duals and any ray", (".json", ".csv"))
@plot_flag("convergence and inner iterations")
@json_flag
@flag("-q", "--quiet", is_flag=True, help="Print only the outcome, in one line.")
@solver_flags()
def solve(file: str, solution: Path | None, plot: Path | None, as_json: bool, quiet: bool, **keywords: Any) -> int:
    """Solve the linear program in FILE: MPS, plain or compressed, or - for standard input.

    Exit code: 0 optimal, 1 file error, 2 wrong usage, 3 infeasible, 4 unbounded, 5 limit reached, 6 stalled,
    130 interrupted.
    """
    context = click.get_current_context()
    if extra := context.args:
        if file in COMMANDS:
            raise click.UsageError(f"options come after the command, as in 'ipmsolve {file} FILE [OPTIONS]'")
        raise click.UsageError(f"unexpected argument {extra[0]!r}; for several models, use 'ipmsolve batch'")
    if "," in keywords["precond"]:
        raise click.UsageError("--precond takes one name here; for several, use 'ipmsolve compare'")
    options = make_options(keywords)
    check_outputs([file], solution, plot, as_json=as_json)
    if solution and is_standard_output(solution):  # the report would make it invalid JSON
        context.with_resource(redirect_stdout(sys.stderr))
    run = Run(file)
    report = (JsonReport if as_json else TextReport)(run, quiet)
    try:
        model = run.read(options.time_limit)
        report.start(model, options)
    except STOPS as stop:
        result = stopped(stop, options)
        report.finish(result)
        warn_unwritten(solution, plot)
        return EXIT_OF_STATUS[result.status]
    result = run.solve(model, options, None if quiet else report.iteration)
    with uninterrupted():
        # Files come first, so that whoever waits for the result finds them; if one fails, the result is still shown.
        try:
            _save(run, model, options, result, solution, plot)
        finally:
            report.finish(result)
    return EXIT_OF_STATUS[result.status]


def _save(run: Run, model: Model, options: Options, result: Result, solution: Path | None, plot: Path | None) -> None:
    if solution and _has_content(result):
        from ...formats.solution import write_solution

        with writing(solution):
            write_solution(solution, model, result, maximize=options.maximizes(model.maximize))
    else:
        warn_unwritten(solution)
    if plot and result.history:
        from ..output import charts, plots

        plots.save(charts.convergence(model.name or run.file, result, options.tol), plot)
    elif plot:
        terminal.warn([f"{plot} was not written: the run had no iterations to draw"])


def _has_content(result: Result) -> bool:
    """Whether a solution file would say anything, and so may replace an older one."""
    return result.status in CONCLUSIVE or has_objective(result)


class JsonReport:
    def __init__(self, run: Run, quiet: bool) -> None:
        self.run, self.quiet = run, quiet

    def start(self, model: Model, options: Options) -> None:
        if not self.quiet:
            events.emit(events.start(self.run.file, model, options))
        report_warnings(model, as_json=not self.quiet)

    def iteration(self, step: Iteration) -> None:
        events.emit(events.iteration(step))

    def finish(self, result: Result) -> None:
        events.emit(self.run.event(result))


class TextReport:
    def __init__(self, run: Run, quiet: bool) -> None:
        self.run, self.quiet = run, quiet
        self.has_heading = False

    def start(self, model: Model, options: Options) -> None:
        if not self.quiet:
            say_model(self.run.file, model, options.maximizes(model.maximize))
            say_field("Options", _describe_options(options))
        report_warnings(model, as_json=False)
        if not self.quiet:
            say()

    def iteration(self, step: Iteration) -> None:
        if not self.has_heading:
            self.has_heading = True
            say(HEADING, "bold")
        if step.note:
            terminal.say_wrapped(step.note, "cyan", lead="  -- ")
        say(iteration_line(step))

    def finish(self, result: Result) -> None:
        style = STYLE_OF_STATUS[result.status]
        if self.quiet:
            say(f"{result.status} {precise(result.objective)}" if has_objective(result) else result.status, style)
            return
        if self.has_heading:
            say()
        say_field("Status", result.status, style)
        if result.message and result.message != result.status:
            say_field("", result.message)
        if has_objective(result):
            say_field("Objective", f"{precise(result.objective)} (dual {precise(result.dual_objective)})")
            errors = map(scientific, (result.primal_residual, result.dual_residual, result.gap))
            say_field("Residuals", "primal {}, dual {}, gap {}".format(*errors))
        if result.presolved:
            say_field("Presolved", describe_sizes(*result.presolved))
        work = f"{result.inner_iterations} inner, {counted(result.factorizations, 'factorisation')}"
        say_field("Iterations", f"{result.iterations} ({work})")
        solving = result.seconds.get("solve", 0.0)
        say_field("Time", f"{seconds(solving)} s, after {seconds(self.run.read_seconds)} s of reading")


def iteration_line(step: Iteration) -> str:
    inner = sum(step.inner)
    work = "chol" if step.precond == "chol" and not inner else inner if inner < 100_000 else f"{inner // 1000}k"
    return LINE.format(
        step.iteration,
        *(scientific(value, 6) for value in (step.primal_objective, step.dual_objective)),
        *(scientific(value) for value in (step.primal_residual, step.dual_residual, step.gap)),
        f"{step.primal_step:.2f} {step.dual_step:.2f}" if step.iteration else "",
        work,
        seconds(step.seconds),
    )


def _describe_options(options: Options) -> str:
    """The preconditioner, and the flags that differ from their defaults."""
    changed = [field.name for field in fields(options) if getattr(options, field.name) != field.default]
    return " ".join(spell(name, getattr(options, name)) for name in dict.fromkeys(["precond", *changed]))
