import json
from pathlib import Path

import pytest

from tests.cli.models import PLANNING, PLANNING_OPTIMUM, write_model


def test_every_command_reads_what_it_writes(cli):
    assert "Written     p.lp.gz" in cli("convert", PLANNING, "p.lp.gz").out
    assert cli("convert", "p.lp.gz", "p.txt", "--format", "mps", "-q").out == ""
    for file in "p.lp.gz", "p.txt":
        assert cli(file, "--json").events[-1]["objective"] == pytest.approx(PLANNING_OPTIMUM)
    cli(PLANNING, "--solution", "s.json")
    assert cli("check", "p.lp.gz", "s.json").code == cli("info", "p.lp.gz").code == 0


def test_replaced_names_are_reported(cli):
    run = cli("convert", write_model(Path("m.mps"), column="x[1]"), "m.lp", "--json")
    assert run.events[-1]["renamed_columns"] == [["x[1]", "x(1)"]] and "'x[1]' by 'x(1)'" in run.err


def test_through_pipes(spawn):
    text = spawn("convert", PLANNING, "-", "--format", "lp").communicate()[0]
    assert text.startswith("\\Problem name: planning\n") and text.endswith("\nEnd\n")
    result = json.loads(spawn("-", "-q", "--json", stdin=-1).communicate(text)[0])
    assert result["objective"] == pytest.approx(PLANNING_OPTIMUM)


@pytest.mark.parametrize(
    ("out", "code", "cause"),
    [("m.txt", 2, "does not tell the format"), ("m.mps", 2, "already an input"), ("no/m.lp", 1, "cannot be written")],
)
def test_a_bad_output_is_refused(cli, out, code, cause):
    run = cli("convert", write_model(Path("m.mps")), out)
    assert run.code == code and cause in run.err and [path.name for path in Path().iterdir()] == ["m.mps"]
