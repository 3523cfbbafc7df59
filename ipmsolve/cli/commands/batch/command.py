"""The flags of `batch`, and its loop."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ....formats.atomic import write_atomically
from ....options import Options
from ...exits import Exit, uninterrupted, writing
from ...flags import check_outputs, flag, json_flag, make_options, output_flag, plot_flag, preconds_flag, solver_flags
from ...helptext import Command
from ...output import events, terminal
from ...output.events import Event
from ...output.progress import ProgressBar
from ...output.terminal import counted
from ...startup import load_reader
from . import report
from .plan import Job, find_models, plan
from .pool import Pool
from .references import SOLVED, TABLE_NAME
from .store import BACKUP_SUFFIX, Store, open_store

EXAMPLES = """
ipmsolve batch data/netlib --precond chol,hybrid --jobs 2 --time-limit 60
ipmsolve batch data/netlib --results netlib.jsonl --resume --csv netlib.csv
ipmsolve batch a.mps b.mps --json | jq -r '[.model, .objective] | @tsv'
"""
DEFAULT_RESULTS = "ipmsolve-batch.jsonl"
REDRAW_SECONDS = 0.25


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@flag(
    "-j",
    "--jobs",
    "processes",
    group="Batch",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="How many runs at a time; they share out the cores. Default: 1.",
)
@flag(
    "--results",
    group="Batch",
    type=Path,
    default=DEFAULT_RESULTS,
    metavar="PATH",
    help=f"The JSON Lines file that gets each result. Default: {DEFAULT_RESULTS}.",
)
@flag("--resume", group="Batch", is_flag=True, help="Keep the results in that file, and make only the missing runs.")
@flag(
    "--reference",
    group="Batch",
    type=Path,
    metavar="PATH",
    help=f"A table of known answers. Default: the {TABLE_NAME} beside each model, if there is one.",
)
@output_flag("--csv", "Write a table with a row for each run")
@plot_flag("a performance profile")
@json_flag
@flag("-q", "--quiet", is_flag=True, help="Print only the summary.")
@preconds_flag("auto")
@solver_flags(without=["precond"])
def batch(
    paths: Sequence[str],
    processes: int,
    results: Path,
    resume: bool,
    reference: Path | None,
    csv: Path | None,
    plot: Path | None,
    as_json: bool,
    quiet: bool,
    preconds: list[str],
    **keywords: Any,
) -> int:
    """Solve each model with each preconditioner. A PATH is a file, or a folder to search for MPS and packed files.

    Each run has a process and a time limit of its own. Exit code: 0 if every run is solved, 7 if one errs, gives up
    or disagrees with its reference, 130 after Ctrl-C.
    """
    if "-" in paths:
        raise click.UsageError("batch cannot read standard input; name files or folders")
    options = _share_cores(make_options(keywords), processes)
    files = find_models(paths)
    tables = [reference] if reference else {Path(file).parent / TABLE_NAME for file in files}
    backup = f"{results}{BACKUP_SUFFIX}"
    check_outputs([*files, *map(str, tables), backup], results, csv, plot, as_json=as_json)
    jobs = plan(files, preconds, options, reference)
    interrupted = False
    with open_store(results, jobs, resume) as store:
        show = _begin_report(jobs, store, processes, as_json, quiet)
        try:
            _run_missing(jobs, store, processes, show, ProgressBar(len(jobs), enabled=not quiet))
        except KeyboardInterrupt:
            interrupted = True
    records = [store.done[job.key] for job in jobs if job.key in store.done]
    with uninterrupted():
        if records and not as_json:
            if not quiet:
                terminal.say()
            report.say_summary(records, options.time_limit)
        if interrupted:
            terminal.complain(f"Interrupted after {len(records)} of {len(jobs)} runs; --resume goes on from here.")
            return Exit.INTERRUPTED
        _save(records, csv, plot)
    return Exit.OK if all(record["verdict"] in SOLVED for record in records) else Exit.REJECTED


def _share_cores(options: Options, processes: int) -> Options:
    load_reader()
    with uninterrupted():
        from ....runtime.threads import thread_count
    cores = thread_count(None)
    threads = thread_count(options.threads or max(cores // processes, 1))
    if processes * threads > cores:
        load = f"{counted(processes, 'job')} of {counted(threads, 'thread')}"
        terminal.warn([f"{load} on {counted(cores, 'core')} will inflate the times"])
    return replace(options, threads=threads)


def _begin_report(
    jobs: Sequence[Job], store: Store, processes: int, as_json: bool, quiet: bool
) -> Callable[[Event], None]:
    """Print what comes before the first run, and return what prints a run."""
    if as_json:
        for record in store.done.values():
            events.emit(record)
        return events.emit
    if quiet:
        return lambda record: None
    models = len({job.file for job in jobs})
    work = f"{counted(models, 'model')} x {counted(len(jobs) // models, 'preconditioner')}"
    threads = counted(jobs[0].options.threads or 1, "thread")
    terminal.say_field("Runs", f"{len(jobs)} ({work}), {processes} at a time, {threads} each")
    terminal.say_field(
        "Results", f"{store.path}, which has {len(store.done)} of them" if store.done else str(store.path)
    )
    lines = report.RunLines(jobs)
    if len(store.done) < len(jobs):
        terminal.say()
        lines.heading()
    return lines.show


def _run_missing(
    jobs: Sequence[Job], store: Store, processes: int, show: Callable[[Event], None], bar: ProgressBar
) -> None:
    with Pool((job for job in jobs if job.key not in store.done), processes) as pool, closing(bar):
        while running := pool.fill():
            bar.show(len(store.done), ", ".join(f"{job.name} ({job.options.precond})" for job in running))
            pool.wait(REDRAW_SECONDS)
            with uninterrupted():
                for record in [store.add(job, outcome) for job, outcome in pool.collect()]:
                    bar.close()
                    show(record)
                    terminal.warn(f"{record['file']}: {message}" for message in record.get("warnings", ()))
                    if record["event"] == "error":
                        terminal.complain(events.describe(record))


def _save(records: Sequence[Event], csv: Path | None, plot: Path | None) -> None:
    if csv:
        with writing(csv):
            write_atomically(csv, report.as_csv(records))
    if plot and (times := report.solve_times(records)):
        from ...output import charts, plots

        plots.save(charts.performance_profile(times), plot)
    elif plot:
        terminal.warn([f"{plot} was not written: no run had a result"])
