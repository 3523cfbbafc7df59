from pathlib import Path

import numpy as np
import pytest

from ipmsolve.cli.commands.spectrum.command import MAX_ORDER
from ipmsolve.cli.commands.spectrum.tables import HEADINGS
from tests.cli.models import EXAMPLES, PLANNING

BAKERY = EXAMPLES / "nondegenerate.mps"


def test_json_has_an_event_for_each_iteration(cli):
    start, *steps, result = (outcome := cli("spectrum", BAKERY, "--no-presolve", "--json")).events
    assert outcome.code == 0 and result["status"] == "optimal"
    assert (start["options"]["gill_form"], start["options"]["gill_delta"]) == ("paper", 1e-8)
    assert [step["iteration"] for step in steps] == list(range(result["iterations"] + 1))
    for step in steps:
        assert set(step) == {"event", "iteration", "mu", "rank_deficiency", "condition", "eigenvalues"}
        assert [len(step["eigenvalues"][name]) for name in HEADINGS] == [10, 27, 27, 27, 27, 27, 27, 10]
        sizes = np.abs(step["eigenvalues"]["k2"])
        assert step["condition"]["k2"] == pytest.approx(sizes.max() / sizes.min())
    assert steps[-1]["condition"]["k3"] < 1.1 < steps[-1]["condition"]["k1"]


def test_the_table_fits_80_columns_and_agrees_with_the_json(cli):
    arguments = "spectrum", PLANNING, "--no-presolve", "--gill-form", "balanced"
    assert max(map(len, cli(*arguments, "-q").out.splitlines())) <= 80
    header, *_, last = cli(*arguments, "--format", "csv").out.splitlines()
    shown, step = dict(zip(header.split(","), last.split(","), strict=True)), cli(*arguments, "--json").events[-2]
    for name, heading in HEADINGS.items():
        assert float(shown[heading]) == pytest.approx(step["condition"][name], rel=0.05)


def test_a_large_model_is_refused(cli):
    pytest.importorskip("matplotlib")
    columns = "".join(f" x{j} cost 1 row 1\n" for j in range(MAX_ORDER))
    Path("wide.mps").write_text(f"NAME\nROWS\n N cost\n E row\nCOLUMNS\n{columns}RHS\n b row 1\nENDATA\n")
    outcome = cli("spectrum", "wide.mps", "--no-presolve", "--plot", "p.png")
    assert (outcome.code, outcome.out) == (1, "") and not Path("p.png").exists()
    assert outcome.err.startswith(f"wide.mps: the augmented system has order {MAX_ORDER + 1}")
    assert str(MAX_ORDER) in outcome.err and str(MAX_ORDER) in cli("spectrum", "--help").out
    assert "try --no-presolve" in cli("spectrum", "wide.mps").out


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ([EXAMPLES / "infeasible.mps", "--no-presolve"], 3, "infeasible: no point"),
        ([BAKERY, "--max-iter", 2], 5, "iteration_limit"),
        ([BAKERY, "--time-limit", 0], 5, "time"),
        ([BAKERY, "--gill-delta", -1], 2, "--gill-delta"),
        (["absent.mps"], 1, "absent.mps"),
    ],
)
def test_other_endings(cli, arguments, code, words):
    outcome = cli("spectrum", *arguments)
    assert outcome.code == code and words in outcome.out + outcome.err


def test_ctrl_c_keeps_the_rows_so_far(cli, ctrl_c, monkeypatch):
    from ipmsolve.analysis.spectra import Analyser

    analyse = Analyser.analyse

    def once(*arguments):
        monkeypatch.setattr(Analyser, "analyse", ctrl_c)
        return analyse(*arguments)

    monkeypatch.setattr(Analyser, "analyse", once)
    outcome = cli("spectrum", BAKERY, "--format", "csv")
    assert outcome.code == 130 and len(outcome.out.splitlines()) == 2


def test_the_plot(cli):
    pytest.importorskip("matplotlib")
    from ipmsolve.cli.output.eigenplot import compress, eigenvalues

    assert cli("spectrum", BAKERY, "--max-iter", 1, "--plot", "p.pdf").code == 5
    assert Path("p.pdf").read_bytes().startswith(b"%PDF")
    assert compress(np.array([-np.inf, -10, -5, 0.5, 50])) == pytest.approx([-6, -5.5, -5, 0.5, 5.9])
    assert len(eigenvalues("nothing", {}).axes) == 4


def test_paper_adds_the_conditions_of_b_and_its_factors(cli):
    start, first, *_, result = cli("spectrum", BAKERY, "--paper", "--no-presolve", "--json").events
    assert [start["options"][name] for name in ("precond", "method", "gill_basis")] == ["chol", "gill", "thresholds"]
    assert result["status"] == "optimal" and first["iteration"] == 1
    assert first["condition"]["k1"] == pytest.approx(first["condition"]["k"])  # H is I at their start
    assert cli("spectrum", BAKERY, "--paper", "--format", "csv").out.splitlines()[0].endswith("Def,B,L,U")
    steps = cli("spectrum", BAKERY, "--paper", "--no-presolve", "--gill-basis", "optimal", "--json").events[1:-1]
    assert len({step["condition"]["cond_b"] for step in steps}) == 1


def test_the_spectra_of_the_low_rank_correction(cli):
    arguments = "spectrum", BAKERY, "--of", "lowrank", "--paper", "--no-presolve", "--lowrank-q", 17
    start, *steps, result = cli(*arguments, "--json").events
    assert start["options"]["method"] == "newton"
    assert [step["iteration"] for step in steps] == list(range(2, result["iterations"] + 1))
    assert all(step["condition"]["corrected"] == pytest.approx(1) and step["condition"]["old"] > 1 for step in steps)
    assert cli("spectrum", BAKERY, "--at", 3).code == 2
    pytest.importorskip("matplotlib")
    drawn = cli(*arguments, "--plot", "p.svg", "--at", 3, "--at", 99)
    assert "Corrected" in drawn.out and "iteration 99 has no spectra" in drawn.err
    assert "iteration 3" in Path("p.svg").read_text()
