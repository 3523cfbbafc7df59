"""What `batch` shows: a line for each run, the summary for each variant, and the CSV table."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf, nan
from statistics import geometric_mean

from ....formats.text import printable
from ...output import events, terminal
from ...output.events import Event
from ...output.tables import Table
from ...output.terminal import precise, scientific, seconds
from ...reports import MISSED
from .grid import Grid, solve_seconds
from .plan import Job
from .records import variant_of
from .references import SOLVED, Verdict
from .variants import OWN, Sweeps, spell_value

# Added to each time before the geometric mean and taken off after it, so that the quickest runs do not rule the mean.
SHIFT_SECONDS = 0.1
# The model's and the variant's names share this many of a line's 79 columns. A long variant widens the line, and
# leaves the model no fewer than the second number.
NAMES_WIDTH, LEAST_NAME_WIDTH = 24, 10
MISSED_NOTE = f"A count with {MISSED} includes solves that missed their tolerance."
LINE = "{} {} {:<15} {:>13} {:>4} {:>7} {:>6} {}"
MARKS = {Verdict.AGREES: "ok", Verdict.DISAGREES: "NO"}
STYLES = {Verdict.DISAGREES: "bold red", Verdict.ERROR: "red", Verdict.GAVE_UP: "yellow"}
CSV_COLUMNS = (
    *("model", "file", "precond", "status", "verdict", "objective", "reference_objective"),
    *("primal_residual", "dual_residual", "gap", "iterations", "inner_iterations", "factorizations"),
    *("read_seconds", "solve_seconds", "rows", "columns", "nonzeros", "message"),
    *("relaxed", "missed_solves", "vertex", "pivots", "variant"),
)


def grid_of(records: Sequence[Event]) -> Grid:
    return Grid((record["path"], variant_of(record), record) for record in records)


def has_missed(records: Iterable[Event]) -> bool:
    return any(record.get("inner_iterations") and record.get("missed_solves") for record in records)


def _inner(records: Sequence[Event]) -> str:
    return f"{sum(record['inner_iterations'] for record in records)}{MISSED * has_missed(records)}"


class RunLines:
    """A table that is printed as its rows come in, so its widths are fixed beforehand."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self.precond_width = max(len("precond"), *(len(job.variant.label) for job in jobs))
        longest = max(len("model"), *(len(printable(job.name)) for job in jobs))
        self.name_width = min(longest, max(NAMES_WIDTH - self.precond_width, LEAST_NAME_WIDTH))

    def heading(self) -> None:
        self._say("bold", "model", "precond", "status", "objective", "iter", "inner", "time", "ref")

    def show(self, record: Event) -> None:
        style, verdict = STYLES.get(record["verdict"]), record["verdict"]
        if verdict == Verdict.ERROR:
            self._say(style, record["model"], variant_of(record), "error", *[""] * 5)
            return
        objective = record["objective"]
        counts = record["iterations"], _inner([record]), seconds(record["seconds"]["solve"])
        outcome = record["status"], scientific(nan if objective is None else objective, 6)
        self._say(style, record["model"], variant_of(record), *outcome, *counts, MARKS.get(verdict, ""))

    def _say(self, style: str | None, name: str, precond: str, *cells: object) -> None:
        name = printable(name)
        if len(name) > self.name_width:
            terminal.say(name, style)
            name = ""
        terminal.say(
            LINE.format(name.ljust(self.name_width), precond.ljust(self.precond_width), *cells).rstrip(), style
        )


def say_summary(records: Sequence[Event], time_limit: float | None) -> None:
    grid = grid_of(records)
    times, common = grid.costs(solve_seconds), grid.common()
    slowest = max((solve_seconds(record) for record in records if record["event"] == "result"), default=0.0)
    penalty = slowest if time_limit is None else time_limit
    rows = []
    for variant, own in grid.columns.items():
        solved = len(grid.solved(variant))
        count = Counter(record["verdict"] for record in own.values())
        failures = (count[verdict] for verdict in (Verdict.GAVE_UP, Verdict.DISAGREES, Verdict.ERROR))
        compared = [own[model] for model in common if solved]
        totals = (sum(record["iterations"] for record in compared), _inner(compared)) if compared else ("-", "-")
        charged = [penalty if time == inf else time for time in times.get(variant, ())]
        mean = seconds(shifted_geometric_mean(charged)) if charged and solved else "-"
        rows.append([variant, f"{solved}/{len(own)}", *map(str, (*failures, *totals)), mean])
    header = ["precond", "solved", "gave up", "wrong", "errors", "iterations", "inner", "mean s"]
    basis = f"Iterations and inner are totals over {grid.describe_common()}."
    notes = _notes(records, "the slowest run" if time_limit is None else "the time limit")
    Table(header, rows, notes=[basis, *notes]).show()


def _notes(records: Sequence[Event], penalty: str) -> list[str]:
    unsolved = [record for record in records if record["verdict"] not in SOLVED]
    checked = sum(record["verdict"] in (Verdict.AGREES, Verdict.DISAGREES) for record in records)
    mean = f"Mean s is the geometric mean of solve times, shifted by {SHIFT_SECONDS} s."
    charge = f"In it, a run not solved costs as much as {penalty}." * bool(unsolved)
    notes = [f"{mean} {charge}", f"Checked against a reference: {checked} of {terminal.counted(len(records), 'run')}."]
    if has_missed(records):
        notes.append(MISSED_NOTE)
    models: dict[tuple[str, str], list[str]] = {}
    for record in unsolved:
        models.setdefault((variant_of(record), _trouble(record)), []).append(record["model"])
    for (variant, trouble), names in sorted(models.items()):
        notes.append(f"Not solved by {variant} ({trouble}): {', '.join(names)}.")
    return notes


def _trouble(record: Event) -> str:
    if record["verdict"] != Verdict.DISAGREES:
        return str(record.get("status", "error"))
    reference = record["reference"]
    if record["status"] != reference["status"]:
        return f"{record['status']}, expected {reference['status']}"
    return f"objective {precise(record['objective'])}, expected {precise(reference['objective'])}"


def shifted_geometric_mean(times: Sequence[float]) -> float:
    return geometric_mean(time + SHIFT_SECONDS for time in times) - SHIFT_SECONDS


def as_csv(records: Sequence[Event], sweeps: Sweeps) -> str:
    """The usual columns, then one for each option and each parameter that is swept."""
    rows = [
        [
            *_csv_row(record),
            *(spell_value(record["sweep"][name]) for name in sweeps.options),
            *(str(record.get("parameters", {}).get(name, "")) for name in sweeps.parameters),
        ]
        for record in records
    ]
    header = [*CSV_COLUMNS, *sweeps.options]
    return Table([*header, *(OWN * (name in header) + name for name in sweeps.parameters)], rows).csv()


def _csv_row(record: Event) -> list[str]:
    flat = record | {f"{phase}_seconds": value for phase, value in record.get("seconds", {}).items()}
    flat |= {"reference_objective": (record["reference"] or {}).get("objective"), "variant": variant_of(record)}
    if record["event"] == "error":
        flat |= {"status": "error", "message": events.describe(record)}
    return ["" if flat.get(column) is None else str(flat[column]) for column in CSV_COLUMNS]
