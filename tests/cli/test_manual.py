"""The manual and the examples do what they say. Counts are not compared, since they move as the solver is tuned."""

import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import click
import pytest

import ipmsolve
from ipmsolve.cli.app import COMMANDS, app
from ipmsolve.cli.commands.batch.report import CSV_COLUMNS
from ipmsolve.options import SPECS
from ipmsolve.settings.preconditioners import PRECONDITIONERS
from tests.cli.models import EXAMPLES, INFEASIBLE, PLANNING, write_model
from tests.data import ROOT, needs_source

PAGES = ["README.md", *(page.relative_to(ROOT).as_posix() for page in sorted(ROOT.glob("docs/**/*.md")))]
# Every command of these pages runs in a fresh checkout, and any output that they show is exact.
FOR_EVERYONE = [page for page in PAGES if re.search("README|guides/|first-model|cli.md", page)]
TESTED_ELSEWHERE = ["docs/reference/adapters.md", "docs/tutorials/preconditioner.md"]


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
    """Those that need neither a fetched model nor a scheduler, in order, each with the output shown for it, if any."""
    found = []
    for language, block in re.findall(r"^```(sh|console)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE):
        if language == "sh":
            found += [(line, None) for line in block.splitlines() if line.startswith("ipmsolve")]
        else:
            found += re.findall(r"^\$ (ipmsolve.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE)
    runnable = [(line, shown) for line, shown in found if re.search("examples|--help|runs.jsonl", line)]
    runnable = [(line, shown) for line, shown in runnable if "--cluster" not in line]
    assert runnable == found or page not in FOR_EVERYONE
    return runnable


@pytest.mark.parametrize("page", list(filter(commands, PAGES)))
def test_the_commands_run_and_print_what_is_shown(checkout, page):
    pytest.importorskip("matplotlib")
    for line, shown in commands(page):
        code = re.search(r"# exit code (\d+)", line)
        done = checkout(*shlex.split(line.partition(" | ")[0], comments=True)[1:])
        assert done.code == (int(code[1]) if code else 0), line
        if shown:
            form = str.split if page in FOR_EVERYONE else labels
            assert form(done.out) == form(shown), line


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python") and page not in TESTED_ELSEWHERE])
def test_the_python_runs(checkout, page):
    """The guides assert what they claim. The other pages end with a `result`."""
    code, names = "\n".join(blocks(page, "python")), {}
    exec(code, names)
    assert "assert " in code or names["result"].status == "optimal"


def test_the_model_shown_is_the_example():
    (shown,) = blocks("docs/tutorials/first-model.md", "text")
    assert text_of("examples/bakery.lp").endswith(shown)


def test_the_solution_file_shown_is_valid(cli, tmp_path):
    Path("shown.json").write_text(*blocks("docs/reference/formats.md", "json"))
    assert cli("check", write_model(tmp_path / "m.mps"), "shown.json").code == 0


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_documented(command):
    params = app.get_command(click.Context(app), command).params
    flags = {name for param in params if isinstance(param, click.Option) for name in param.opts}
    own_page = text_of("docs/reference/batch.md") if command in ("batch", "report") else ""
    assert not flags - set(re.findall(r"`(-[\w-]+)", text_of("docs/reference/cli.md") + own_page))


def test_every_public_name_is_documented(cli):
    def missing(page, names):
        return {name for name in names if not re.search(rf"`{name}[`(]", text_of(page))}

    runs = [[PLANNING, "--method", "mehrotra", "--ranging", "--solution", "s.json"], ["check", PLANNING, "s.json"]]
    runs += [["iis", INFEASIBLE], ["relax", INFEASIBLE], ["info", PLANNING], ["convert", PLANNING, "p.lp"]]
    (record,) = cli("batch", PLANNING, "--json").events
    runs += [["report", "ipmsolve-batch.jsonl"]]
    assert not missing(
        "docs/reference/formats.md", [field for run in runs for event in cli(*run, "--json").events for field in event]
    )
    assert not missing("docs/reference/batch.md", missing("docs/reference/formats.md", [*CSV_COLUMNS, *record]))
    assert not missing("docs/reference/cli.md", [*SPECS["method"].choices, *ipmsolve.Status])
    assert not missing("docs/preconditioners/index.md", PRECONDITIONERS)


def test_the_python_reference_has_every_name_and_field():
    listed = re.findall(r"^::: ipmsolve\.(\w+)", text_of("docs/reference/python.md"), re.MULTILINE)
    assert sorted(listed) == sorted(ipmsolve.__all__)
    for name in "Result", "Basis", "Ranging", "Exact", "Conflict", "Relaxation":
        record = getattr(ipmsolve, name)
        assert not [f.name for f in fields(record) if not re.search(rf"`{f.name}`|  {f.name}: ", record.__doc__)], name


def test_the_make_targets_are_those_documented():
    targets = set(re.findall(r"^([a-z][\w-]*):.*## ", text_of("Makefile") + text_of("platforms.mk"), re.MULTILINE))
    assert set(re.findall(r"`make ([a-z][\w-]*)", text_of("docs/install.md"))) == targets
    assert set(re.findall(r"(?:`|^)make ([a-z][\w-]*)", text_of("README.md"), re.MULTILINE)) <= targets


@needs_source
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


@needs_source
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
