"""The flags of `batch`, and its loop."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ....formats.atomic import write_atomically
from ....runtime.cores import thread_count
from ...exits import Exit, uninterrupted, writing
from ...flags import flag, json_flag, preconds_flag, solver_flags
from ...helptext import Command
from ...output import events, terminal
from ...output.events import Event
from ...output.progress import ProgressBar
from ...output.terminal import counted
from ...paths import STANDARD_OUTPUT, check_outputs, output_flag, plot_flag
from . import report
from .cluster import ClusterPool, connect
from .grid import solve_seconds
from .plan import Job, find_models, plan
from .pool import Pool
from .references import SOLVED, TABLE_NAME
from .store import BACKUP_SUFFIX, Store, open_store
from .variants import Sweeps, Variant, make_variants, parse_sweeps

EXAMPLES = """
ipmsolve batch data/netlib --precond chol,hybrid --jobs 2 --time-limit 60
ipmsolve batch data/netlib --results netlib.jsonl --resume --csv netlib.csv
ipmsolve batch data/netlib --precond lowrank --sweep lowrank-q=10,20,40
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
    metavar="N",
    help="How many runs at a time; they share out the cores. Default: 1, or as many as a cluster can take.",
)
@flag(
    "--sweep",
    "sweep_texts",
    group="Batch",
    multiple=True,
    metavar="OPTION=A,B",
    help="Run each of these values of a solver option, or of a parameter of your own class. Several sweeps multiply.",
)
@flag("--cluster", group="Batch", metavar="ADDRESS", help="Make the runs on the workers of this Dask scheduler.")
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
    processes: int | None,
    sweep_texts: Sequence[str],
    cluster: str | None,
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
    """Solve each model with each preconditioner. A PATH is a file, or a folder to search for MPS, LP and packed files.

    Each run has a process and a time limit of its own. Exit code: 0 if every run is solved, 7 if one errs, gives up
    or disagrees with its reference, 130 after Ctrl-C.
    """
    if "-" in paths:
        raise click.UsageError("batch cannot read standard input; name files or folders")
    if results == STANDARD_OUTPUT:
        raise click.UsageError("--results needs a file name; --json puts the same lines on standard output")
    sweeps = parse_sweeps(sweep_texts, preconds)
    variants = make_variants(keywords, preconds, sweeps)
    if cluster is not None and keywords["dump_systems"]:
        raise click.UsageError("--dump-systems would write to the workers' disks; use it without --cluster")
    variants = _share_cores(variants, None if cluster is not None else processes or 1)
    files = find_models(paths)
    tables = [reference] if reference else {Path(file).parent / TABLE_NAME for file in files}
    backup = f"{results}{BACKUP_SUFFIX}"
    check_outputs([*files, *map(str, tables), backup], results, csv, plot, as_json=as_json)
    jobs = plan(files, variants, reference)
    interrupted = False
    with ExitStack() as stack:
        # A scheduler that does not answer must be found before the earlier results are moved aside.
        client = None if cluster is None else stack.enter_context(connect(cluster))
        store = stack.enter_context(open_store(results, jobs, resume))
        missing = [job for job in jobs if job.key not in store.done]
        place = f"on {cluster}" if cluster else f"{processes or 1} at a time"
        show = _begin_report(jobs, store, place, as_json, quiet)
        try:
            with ExitStack() as running:
                pool = (
                    ClusterPool(client, missing, processes)
                    if client
                    else running.enter_context(Pool(missing, processes or 1))
                )
                _run(pool, store, show, running.enter_context(closing(ProgressBar(len(jobs), enabled=not quiet))))
        except KeyboardInterrupt:
            interrupted = True
    records = [store.done[job.key] for job in jobs if job.key in store.done]
    with uninterrupted():
        if records and not as_json:
            if not quiet:
                terminal.say()
            limits = [variant.options.time_limit for variant in variants]
            report.say_summary(records, None if None in limits else max(limit or 0.0 for limit in limits))
        if interrupted:
            terminal.complain(f"Interrupted after {len(records)} of {len(jobs)} runs; --resume goes on from here.")
        _save(records, len(jobs), sweeps, csv, plot)
    if interrupted:
        return Exit.INTERRUPTED
    return Exit.OK if all(record["verdict"] in SOLVED for record in records) else Exit.REJECTED


def _share_cores(variants: Sequence[Variant], processes: int | None) -> list[Variant]:
    """Settle the threads of each variant, and drop repeats. `processes` is None on a cluster: a run takes one core."""
    cores, shared = thread_count(None), {}
    for variant in variants:
        asked = variant.options.threads
        threads = thread_count(asked or max(cores // processes, 1)) if processes else asked or 1
        settled = variant._replace(options=replace(variant.options, threads=threads))
        shared[settled.label] = settled
    most = max(variant.options.threads or 1 for variant in shared.values())
    if processes and processes * most > cores:
        load = f"{counted(processes, 'job')} of {counted(most, 'thread')}"
        terminal.warn([f"{load} on {counted(cores, 'core')} will inflate the times"])
    return list(shared.values())


def _begin_report(jobs: Sequence[Job], store: Store, place: str, as_json: bool, quiet: bool) -> Callable[[Event], None]:
    """Print what comes before the first run, and return what prints a run."""
    if as_json:
        for record in store.done.values():
            events.emit(record)
        return events.emit
    if quiet:
        return lambda record: None
    models = len({job.file for job in jobs})
    swept = jobs[0].variant.swept
    work = f"{counted(models, 'model')} x {counted(len(jobs) // models, 'variant' if swept else 'preconditioner')}"
    threads = "" if "threads" in swept else f", {counted(jobs[0].options.threads or 1, 'thread')} each"
    terminal.say_field("Runs", f"{len(jobs)} ({work}), {place}{threads}")
    terminal.say_field(
        "Results", f"{store.path}, which has {len(store.done)} of them" if store.done else str(store.path)
    )
    lines = report.RunLines(jobs)
    if len(store.done) < len(jobs):
        terminal.say()
        lines.heading()
    return lines.show


def _run(pool: Pool | ClusterPool, store: Store, show: Callable[[Event], None], bar: ProgressBar) -> None:
    while running := pool.fill():
        bar.show(len(store.done), ", ".join(f"{job.name} ({job.variant.label})" for job in running))
        pool.wait(REDRAW_SECONDS)
        with uninterrupted():
            for record in [store.add(job, outcome) for job, outcome in pool.collect()]:
                bar.close()
                show(record)
                terminal.warn(f"{record['file']}: {message}" for message in record.get("warnings", ()))
                if record["event"] == "error":
                    events.complain(record)


def _save(records: Sequence[Event], planned: int, sweeps: Sweeps, csv: Path | None, plot: Path | None) -> None:
    if csv and records:
        with writing(csv):
            write_atomically(csv, report.as_csv(records, sweeps))
        if len(records) < planned:
            terminal.warn([f"{csv} holds only the {counted(len(records), 'run')} so far"])
    elif csv:
        terminal.warn([f"{csv} was not written: no run had ended"])
    if plot and (times := report.grid_of(records).costs(solve_seconds)):
        from ...output import charts, plots

        plots.save(charts.performance_profile(times), plot)
    elif plot:
        terminal.warn([f"{plot} was not written: no model had a result, and a run of every variant"])
