"""The manual and the examples do what they say. Digits are not compared, since they move as the solver is tuned."""

import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import ipmsolve
from ipmsolve.cli.app import COMMANDS, app
from ipmsolve.cli.commands.batch.report import CSV_COLUMNS
from ipmsolve.settings.preconditioners import PRECONDITIONERS
from tests.cli.models import EXAMPLES, INFEASIBLE, PLANNING, write_model
from tests.data import ROOT

PAGES = ["README.md", *(str(page.relative_to(ROOT)) for page in sorted(ROOT.glob("docs/**/*.md")))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def labels(output):
    """The capitalised words that begin the lines of a report."""
    return re.findall(r"^[A-Z][a-z]+", output, re.MULTILINE)


@pytest.fixture
def checkout(cli):
    """The command, in a folder that has the examples."""
    shutil.copytree(EXAMPLES, "examples")
    return cli


def commands(page):
    """Those that need neither a fetched model nor a scheduler. The two main pages may have no others."""
    lines = [line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("ipmsolve")]
    runnable = [line for line in lines if re.search("examples|--help", line) and "--cluster" not in line]
    assert page not in ("README.md", "docs/reference/cli.md") or (lines and runnable == lines)
    return runnable


@pytest.mark.parametrize("page", list(filter(commands, PAGES)))
def test_the_commands_run(checkout, page):
    pytest.importorskip("matplotlib")
    for line in commands(page):
        code = re.search(r"# exit code (\d+)", line)
        assert checkout(*shlex.split(line.partition(" | ")[0], comments=True)[1:]).code == (
            int(code[1]) if code else 0
        ), line


@pytest.mark.parametrize("page", ["README.md", "docs/reference/cli.md"])
def test_the_output_shown_has_the_form_of_the_real_one(checkout, page):
    sessions = [block.split("\n", 1) for block in blocks(page, "console")]
    assert sessions
    for command, shown in sessions:
        assert labels(checkout(*command.split()[2:]).out) == labels(shown), command


@pytest.mark.parametrize("page", ["README.md", "docs/reference/python.md", "docs/preconditioners/own.md"])
def test_the_python_runs(checkout, page):
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert names["result"].status == "optimal"


def test_the_solution_file_shown_is_valid(cli, tmp_path):
    Path("shown.json").write_text(*blocks("docs/reference/formats.md", "json"))
    assert cli("check", write_model(tmp_path / "m.mps"), "shown.json").code == 0


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_documented(command):
    params = app.get_command(click.Context(app), command).params
    flags = {name for param in params if isinstance(param, click.Option) for name in param.opts}
    own_page = text_of("docs/reference/batch.md") if command == "batch" else ""
    assert not flags - set(re.findall(r"`(-[\w-]+)", text_of("docs/reference/cli.md") + own_page))


def test_every_public_name_is_documented(cli):
    def missing(page, names):
        return {name for name in names if not re.search(rf"`{name}[`(]", text_of(page))}

    runs = [PLANNING, "--ranging"], ["iis", INFEASIBLE], ["convert", PLANNING, "p.lp"]
    assert not missing(
        "docs/reference/formats.md", [field for run in runs for event in cli(*run, "--json").events for field in event]
    )
    (record,) = cli("batch", PLANNING, "--json").events
    assert not missing("docs/reference/batch.md", missing("docs/reference/formats.md", [*CSV_COLUMNS, *record]))
    assert not missing("docs/reference/python.md", [*ipmsolve.__all__, *ipmsolve.Result.__dataclass_fields__])
    assert not missing("docs/reference/cli.md", [*PRECONDITIONERS, *ipmsolve.Status])


def test_the_make_targets_are_those_documented():
    targets = set(re.findall(r"^([a-z][\w-]*):.*## ", text_of("Makefile") + text_of("platforms.mk"), re.MULTILINE))
    assert set(re.findall(r"`make ([a-z][\w-]*)", text_of("docs/install.md"))) == targets
    assert set(re.findall(r"(?:`|^)make ([a-z][\w-]*)", text_of("README.md"), re.MULTILINE)) <= targets


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_a_set_resumes_unless_it_is_fresh_or_older_than_the_source(tmp_path):
    def resumes(*variables):
        command = ["make", "--dry-run", "netlib", "ENVIRONMENT=ready", f"RESULTS={tmp_path}", *variables]
        return "--resume" in subprocess.check_output(command, cwd=ROOT, text=True)

    results = tmp_path / "netlib.jsonl"
    results.touch()
    assert resumes() and not resumes("FRESH=1")
    os.utime(results, (0, 0))
    assert not resumes()


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", text_of(page)):
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", line.lower()).replace(" ", "-") for line in headings], path


def test_the_diet(capsys):
    result = runpy.run_path(str(EXAMPLES / "diet.py"))["result"]
    assert f"optimal: {result.objective:.2f} a day" in capsys.readouterr().out


@pytest.mark.skipif(not shutil.which("jq"), reason="needs jq")
def test_the_recipes(tmp_path):
    command = tmp_path / "ipmsolve"
    command.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m ipmsolve "$@"\n')
    command.chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": str(ROOT)}
    out = subprocess.check_output(["bash", EXAMPLES / "recipes.sh"], env=environment, text=True)
    objective, *others, totals = (section.splitlines()[1:] for section in out.split("# ")[1:])
    assert float(*objective) == pytest.approx(17935) and all(others)
    assert [json.loads(line)["precond"] for line in totals] == ["ichol", "lu"]
