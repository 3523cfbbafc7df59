"""The pictures of `solve`, `compare`, `batch` and `report`."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from math import ceil, floor, inf, isfinite, log10, nan

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator, StrMethodFormatter

from ...result import Iteration, Result
from . import plots
from .terminal import counted

MEASURES = {"primal_residual": "primal residual", "dual_residual": "dual residual", "gap": "gap"}
# Step counts, or ratios of costs, that go beyond these get a logarithmic axis.
LINEAR_STEPS = 100
LINEAR_RATIO = 4
# On a logarithmic axis of counts.
MOST_TICKS = 9
# Markers are hollow and take these sizes in turn, so that a run which repeats another's counts does not hide it.
MARKER_SIZES = (6.0, 4.5, 3.0)
# The characters of a label in a legend beside its panel.
LONGEST_BESIDE = 30
MISSED_LABEL = "a solve missed\nits tolerance"


def convergence(name: str, result: Result, tol: float) -> Figure:
    """Residuals and gap by iteration and, if any system was solved iteratively, the Krylov steps under them."""
    history = result.history
    iterative = any(any(step.inner) for step in history)
    picture, panels = plots.figure(rows=2, size=(6.4, 5.4)) if iterative else plots.figure()
    errors = panels[0]
    errors.set_yscale("log")
    for series, (measure, label) in enumerate(MEASURES.items()):
        values = [value if 0 < (value := getattr(step, measure)) < inf else nan for step in history]
        errors.plot([step.iteration for step in history], values, label=label, **plots.line_style(series))
    errors.axhline(tol, color="0.5", linewidth=0.8, label="tolerance")
    errors.set_ylabel("relative error")
    outcome = f"{result.status} after {counted(result.iterations, 'iteration')}"
    errors.set_title(f"{plots.literal(name)}\n{plots.literal(result.precond)}: {outcome}", fontsize="medium")
    _mark_missed(errors, [(step.iteration, step.gap) for step in history if not all(step.converged) and step.gap > 0])
    _legend(errors)
    _mark_phases(errors, history)
    if iterative:
        _draw_inner_bars(panels[1], history)
    plots.label_iterations(panels[-1])
    return picture


def _mark_phases(panel: Axes, history: Sequence[Iteration]) -> None:
    """The errors jump where an auxiliary problem begins; say why."""
    for before, step in pairwise(history):
        if step.phase != before.phase:
            panel.axvline(step.iteration - 0.5, color="0.5", linewidth=0.8, linestyle=":")
            where = (step.iteration - 0.4, 0.02)
            panel.text(*where, f"{step.phase} phase", transform=panel.get_xaxis_transform(), fontsize="small")


def _mark_missed(panel: Axes, points: Sequence[tuple[float, float]]) -> None:
    if points:
        x, y = zip(*points, strict=True)
        panel.plot(x, y, "x", color="black", markersize=8, clip_on=False, label=MISSED_LABEL)


def _draw_inner_bars(panel: Axes, history: Sequence[Iteration]) -> None:
    for series, precond in enumerate(dict.fromkeys(step.precond for step in history if any(step.inner))):
        steps = [step for step in history if step.precond == precond]
        colour = plots.line_style(len(MEASURES) + series)["color"]
        panel.bar(
            [step.iteration for step in steps],
            [sum(step.inner) for step in steps],
            color=colour,
            label=plots.literal(precond),
        )
    _mark_missed(panel, [(step.iteration, sum(step.inner)) for step in history if not all(step.converged)])
    panel.set_ylabel("inner iterations, all systems")
    panel.yaxis.set_major_locator(MaxNLocator(integer=True))
    _legend(panel)


def by_iteration(
    name: str, counts: Mapping[str, Mapping[int, float]], meaning: str, missed: Mapping[str, Collection[int]]
) -> Figure:
    """One line for each label of `counts`, with a cross at each iteration that `missed` has under that label."""
    picture, (panel,) = plots.figure(size=(7.2, 4.0))
    for series, (label, own) in enumerate(counts.items()):
        style = plots.line_style(series, markersize=MARKER_SIZES[series % len(MARKER_SIZES)], fillstyle="none")
        panel.plot(list(own), list(own.values()), label=plots.literal(label), clip_on=False, **style)
    _mark_missed(panel, [(k, counts[label][k]) for label, own in missed.items() for k in own if k in counts[label]])
    values = [count for own in counts.values() for count in own.values() if isfinite(count)]
    _scale_counts(panel, values)
    panel.set_ylabel(plots.literal(meaning))
    panel.set_title(plots.literal(name), fontsize="medium")
    plots.label_iterations(panel)
    _legend(panel)
    return picture


def _scale_counts(panel: Axes, values: Sequence[float]) -> None:
    least, most = min((abs(value) for value in values if value), default=1.0), max(values, default=0)
    if most <= LINEAR_STEPS * min(least, 1):
        panel.yaxis.set_major_locator(MaxNLocator(integer=all(float(value).is_integer() for value in values)))
        panel.set_ylim(bottom=min([0, *values]))
        return
    low, high = floor(log10(least)), floor(log10(most))
    stride = max(ceil((high - low + 1) / MOST_TICKS), 1)  # in decades
    multiples = (1, 2, 5) if 3 * (high - low + 1) <= MOST_TICKS else (1,)
    ticks = [multiple * 10.0**power for power in range(low, high + 2, stride) for multiple in multiples]
    if min(values) > 0:
        panel.set_yscale("log")
    else:  # a direct solve takes 0 steps, and 0 lies as far below the first tick as the second lies above it
        panel.set_yscale("symlog", linthresh=ticks[0], linscale=log10(ticks[1] / ticks[0]))
        ticks.insert(0, 0)
    panel.yaxis.set(major_locator=FixedLocator(ticks), minor_locator=NullLocator())
    panel.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    panel.set_ylim(bottom=min(*values, max(tick for tick in ticks if tick <= max(min(values), 0))))


def performance_ratios(costs: Mapping[str, Sequence[float]]) -> dict[str, list[float]]:
    """For each solver, its cost over the least cost on each model that it solved, in rising order."""
    best = [min(model) for model in zip(*costs.values(), strict=True)]
    return {
        solver: sorted(
            cost / least if cost > least else 1.0 for cost, least in zip(own, best, strict=True) if isfinite(cost)
        )
        for solver, own in costs.items()
    }


def performance_profile(costs: Mapping[str, Sequence[float]], measure: str = "solve time") -> Figure:
    """Dolan and Moré's profile. Each solver has a positive cost for every model, infinite where it failed."""
    picture, (panel,) = plots.figure(size=(7.2, 4.0))
    models = len(next(iter(costs.values())))
    ratios = performance_ratios(costs)
    end = 1.25 * max([2.0, *(ratio for own in ratios.values() for ratio in own)])
    for series, (solver, own) in enumerate(ratios.items()):
        shares = [count / models for count in (own.count(1.0), *range(1, len(own) + 1), len(own))]
        shares = [max(share, shares[0]) for share in shares]
        style = plots.line_style(series, marker=None, linewidth=1.6)
        panel.step(
            [1.0, *own, end], shares, where="post", label=f"{plots.literal(solver)} ({len(own)} solved)", **style
        )
    if end > LINEAR_RATIO:
        panel.set_xscale("log", base=2)
    panel.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    panel.set(xlim=(1, end), ylim=(0, 1.02))
    panel.set(
        xlabel=f"τ: {plots.literal(measure)}, as a multiple of the best", ylabel="share of models solved within τ"
    )
    panel.set_title(f"Performance profile on {counted(models, 'model')}", fontsize="medium")
    _legend(panel)
    return picture


def _legend(panel: Axes) -> None:
    """Beside the panel, where it cannot cover a line, or under it if it would leave too little of a lone panel."""
    is_wide = max(map(len, panel.get_legend_handles_labels()[1]), default=0) > LONGEST_BESIDE
    if is_wide and len(panel.figure.axes) == 1:
        panel.figure.legend(loc="outside lower center", frameon=False, fontsize="small")
    else:
        panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
