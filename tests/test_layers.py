"""Imports run one way, and nothing reaches for another solver."""

import ast
from importlib.util import resolve_name

import pytest

from tests.data import ROOT

# A module may import from its own layer and from those before it. Shared plain data comes first.
LAYERS = [
    {"", "errors", "arrays", "timing", "_deadline", "model", "options", "preconditioners", "result"},
    {"linalg"},
    {"problem", "verify", "formats", "kkt"},
    {"presolve", "ipm"},
    {"run", "attempt", "answer", "rays", "search", "threads", "solver"},
    {"analysis"},
    {"cli", "__main__"},
]
SOURCES = [path for path in sorted((ROOT / "ipmsolve").rglob("*.py")) if path != ROOT / "ipmsolve" / "__init__.py"]


def layer(module):
    part = [*module.split("."), ""][1]
    return next(level for level, names in enumerate(LAYERS) if part in names)


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_imports(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    imported = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            imported.add(resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1])))
    assert not any(name.startswith(("highspy", "clarabel", "scipy.optimize")) for name in imported)
    assert all(layer(name) <= layer(".".join(parts)) for name in imported if name.startswith("ipmsolve"))
