"""The tutorial's commands for Netlib, run on the examples. test_manual.py runs those that name an example."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.cli.models import EXAMPLES
from tests.data import ROOT

PAGE = (ROOT / "docs/tutorials/preconditioner.md").read_text(encoding="utf-8")


def lines(language):
    text = "".join(re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE))
    return text.replace("\\\n", "").splitlines()


def test_a_new_preconditioner_ends_in_a_table_and_a_profile(cli):
    pytest.importorskip("matplotlib")
    shutil.copytree(EXAMPLES, "examples")
    for line in lines("sh"):
        if line.startswith("ipmsolve") and "netlib" in line:
            command, _, file = line.replace("data/netlib", "examples").partition(" > ")
            done = cli(*shlex.split(command)[1:])
            assert (done.code, done.err) == (0, ""), line
            if file:
                Path(file).write_text(done.out, encoding="utf-8")
    (row,) = (line for line in Path("table.tex").read_text().splitlines() if line.startswith("multicommodity"))
    _, diagonal, partial = map(int, re.findall(r"\d+", row))
    assert partial < diagonal and r"\textbf" in row and Path("profile.pdf").read_bytes().startswith(b"%PDF")
    if shutil.which("pdflatex"):
        Path("paper.tex").write_text("\n".join(lines("latex")))
        subprocess.run(lines("sh")[-1].split(), stdin=subprocess.DEVNULL, check=True)
        assert "Overfull" not in Path("paper.log").read_text(errors="replace")
