"""The code of docs/reference/adapters.md runs, a section at a time, and so does the example for COBRApy."""

import re
import runpy
import sys

import pytest

from tests.data import ROOT

PAGE = (ROOT / "docs/reference/adapters.md").read_text(encoding="utf-8")
SECTIONS = {text.split("\n")[0]: text for text in re.split(r"^##+ ", PAGE, flags=re.M) if "```python" in text}
PACKAGES = {"SciPy": "scipy", "COBRApy": "cobra"}


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("tool", SECTIONS)
def test_a_section_runs(tool):
    pytest.importorskip(PACKAGES.get(tool, tool.lower()), reason=f"needs {tool}")
    code = "\n".join(re.findall(r"^```python\n(.*?)^```", SECTIONS[tool], re.M | re.S))
    assert "assert " in code
    exec(code, {})


def test_the_knock_out_study_agrees_with_glpk(monkeypatch):
    pytest.importorskip("cobra", reason="needs COBRApy: run `make test-tools`")
    monkeypatch.setattr(sys, "argv", ["cobra_knockouts.py"])
    growth = runpy.run_path(str(ROOT / "examples/cobra_knockouts.py"))["growth"]
    assert len(growth["ipmsolve"]) == 137 and (growth["ipmsolve"] - growth["GLPK"]).abs().max() < 1e-9
