"""Imports run one way, nothing reaches for another solver, and no folder becomes a heap."""

import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from tests.data import ROOT

PACKAGE = ROOT / "ipmsolve"
DATA = {"", "errors", "model", "options", "result", "runtime", "settings", "validation"}
BELOW_THE_METHODS = DATA | {"linalg", "problem", "units"}
BELOW_THE_DRIVER = BELOW_THE_METHODS | {"kkt", "presolve", "ipm", "pdhg", "vertex", "exact"}
# What each part of the package may import, besides itself.
ALLOWED = {
    "errors": set(),
    "settings": {"errors"},
    "runtime": {"errors"},
    "linalg": {"errors", "runtime"},
    "validation": {"errors", "runtime"},
    "model": DATA,
    "options": DATA,
    "result": DATA,
    "problem": DATA | {"linalg"},
    "units": DATA | {"linalg", "problem"},
    "formats": DATA,
    "kkt": DATA | {"linalg"},
    "presolve": BELOW_THE_METHODS,
    "ipm": BELOW_THE_METHODS | {"kkt.protocol"},
    "pdhg": BELOW_THE_METHODS,
    "vertex": BELOW_THE_METHODS,
    "exact": BELOW_THE_METHODS,
    "driver": BELOW_THE_DRIVER | {"formats.atomic"},
    "analysis": BELOW_THE_DRIVER | {"driver"},
    "adapters": DATA | {"driver.entry", "driver.live", "analysis.iis", "analysis.relax", "formats.basis"},
    "cli": BELOW_THE_DRIVER | {"driver", "analysis", "formats"},
    "__main__": {"cli"},
}
FROM_IMPORT = r"^\s*from ([\w.]+) (c?import) (\([^)]*\)|.*)"
MOST_MODULES = 16
SOURCES = sorted(path for suffix in ("py", "pyx", "pxd") for path in PACKAGE.rglob(f"*.{suffix}"))
FOLDERS = sorted({path.parent for path in SOURCES})


def label(path):
    return path.relative_to(ROOT).as_posix()


def imports(path):
    package = ".".join(path.parent.relative_to(ROOT).parts)
    found = re.findall(r"^\s*(?:from ([\w.]+) c?import|c?import ([\w.]+))", path.read_text(encoding="utf-8"), re.M)
    return {resolve_name(source or module, package) for source, module in found}


@pytest.mark.parametrize("path", [path for path in SOURCES if path != PACKAGE / "__init__.py"], ids=label)
def test_imports(path):
    own = path.relative_to(PACKAGE).with_suffix("").parts[0]
    for name in imports(path):
        assert not name.startswith(("highspy", "clarabel"))
        # `linprog` returns SciPy's own result class; its solvers stay out of reach, as the next test shows.
        assert own == "adapters" or not name.startswith("scipy.optimize")
        top, *parts = name.split(".")
        if top == "ipmsolve":
            assert {".".join(parts[:1]), ".".join(parts[:2])} & {own, *ALLOWED[own]}, name


def test_no_solver_of_scipy_is_called():
    solver = r"optimize\.(linprog|milp)\(|optimize(\._\w+)? import .*\b(linprog|milp)\b|_highspy|_linprog_highs"
    assert not [path for path in SOURCES if re.search(solver, path.read_text(encoding="utf-8"))]


@pytest.mark.parametrize("folder", FOLDERS, ids=label)
def test_a_folder_is_small_and_says_what_it_holds(folder):
    assert len({path.stem for path in SOURCES if path.parent == folder}) <= MOST_MODULES
    assert (folder / "__init__.py").read_text(encoding="utf-8").startswith('"""')


def module_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts[:-1] if parts[-1] == "__init__" else parts)


def test_no_imports_form_a_cycle():
    """Imports inside functions and for type checking count too. A kernel's `.pxd` is a node of its own."""
    modules, graph = {module_of(path) for path in SOURCES}, {}
    for path in SOURCES:
        if path == PACKAGE / "__init__.py":  # it names the public interface, and loads none of it
            continue
        package, own = ".".join(path.parent.relative_to(ROOT).parts), module_of(path)
        needs = graph.setdefault(own + " header" * (path.suffix == ".pxd"), set())
        for source, verb, names in re.findall(FROM_IMPORT, path.read_text(encoding="utf-8"), re.M):
            source = resolve_name(source, package)
            named = {f"{source}.{name}" for name in re.findall(r"\w+", names)} & modules
            needs |= {name + " header" * (verb == "cimport" and path.suffix == ".pxd") for name in named or {source}}
    assert any(graph.values())
    TopologicalSorter(graph).prepare()
