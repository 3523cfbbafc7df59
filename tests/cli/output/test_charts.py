from math import inf
from pathlib import Path

import pytest

from ipmsolve import read_mps, solve
from tests.cli.models import FLOW, HOSTILE_NAMES, INFEASIBLE, PLANNING

charts = pytest.importorskip("ipmsolve.cli.output.charts", exc_type=ImportError)
plots = pytest.importorskip("ipmsolve.cli.output.plots", exc_type=ImportError)


@pytest.mark.parametrize(
    ("arguments", "picture", "signature"),
    [
        ([FLOW, "--precond", "hybrid"], "p.png", b"\x89PNG"),
        (["compare", FLOW, "--precond", "chol,lu"], "p.pdf", b"%PDF"),
        (["batch", PLANNING, INFEASIBLE, "--precond", "chol,lu"], "p.svg", b"<?xml"),
    ],
)
def test_each_command_draws(cli, arguments, picture, signature):
    drawn = cli(*arguments, "--plot", picture)
    assert (drawn.code, drawn.err) == (0, "") and Path(picture).read_bytes().startswith(signature)


@pytest.mark.filterwarnings("error")
def test_names_stay_text(tmp_path):
    plots.save(charts.by_iteration(" ".join(HOSTILE_NAMES), {"lu": {0: 1, 1: 99}}, "all", {}), tmp_path / "p.svg")
    assert r"[red]x =1+1 a_b% $x^$ \x1b[2Jx" in (tmp_path / "p.svg").read_text().replace(r"\$", "$")


def test_the_profile_is_dolan_and_mores():
    first, second = charts.performance_profile({"a": [1, 4, inf, inf], "b": [2, 1, 3, inf]}).axes[0].lines

    def share_within(line, tau):
        return max(share for ratio, share in line.get_xydata() if ratio <= tau)

    assert [share_within(first, tau) for tau in (1, 2, 4, 99)] == [0.25, 0.25, 0.5, 0.5]
    assert [share_within(second, tau) for tau in (1, 2, 4, 99)] == [0.5, 0.75, 0.75, 0.75]


@pytest.mark.parametrize("counts", [[0, 1, 2, 900], [1, 150], [3, 7e4], [0, 1e-13, 0.1], [0, 40, 300]])
def test_the_ticks_of_a_logarithmic_axis_keep_apart(counts):
    (panel,) = charts.by_iteration("m", {"a": dict(enumerate(counts))}, "steps", {}).axes
    low, high = panel.get_ylim()
    ticks = [(0, tick) for tick in panel.get_yticks() if low <= tick <= high]
    heights = (panel.transData + panel.transAxes.inverted()).transform(ticks)[:, 1]
    assert low <= min(counts) and max(counts) <= high and min(heights[1:] - heights[:-1]) > 0.07


def test_missed_solves_get_a_cross():
    def crosses(panel):
        return [x for line in panel.lines if line.get_label() == charts.MISSED_LABEL for x in line.get_xdata()]

    result = solve(read_mps(FLOW), precond="ichol", max_inner=2, max_iter=4)
    missed = [step.iteration for step in result.history if not all(step.converged)]
    assert missed and [crosses(panel) for panel in charts.convergence("flow", result, 1e-8).axes] == [missed] * 2
    assert crosses(charts.by_iteration("flow", {"a": {0: 1e-13, 1: 0.1}}, "shift", {"a": [1]}).axes[0]) == [1]
