"""Other builds of ipmsolve, to be timed as peers: a ready environment or checkout, or a commit of this repository."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from .worker import ROOT

BUILDS = ROOT / "build" / "peers"


def python_of(build: str) -> list[str]:
    """The command that runs a script with this build. A commit is compiled into an environment of its own, once."""
    folder = Path(build).absolute()
    if python := _interpreter(folder):
        return [str(python), "-I", "-c"]
    if (folder / "ipmsolve" / "__init__.py").exists():
        return [sys.executable, "-I", "-c", f"import sys; sys.path.insert(0, {str(folder)!r}); exec(sys.argv[1])"]
    commit = _git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{build}^{{commit}}")
    if not commit:
        raise SystemExit(f"{build} is neither a virtual environment, a checkout nor a commit of this repository")
    environment = BUILDS / commit
    if not (environment / ".installed").exists():
        print(f"Building {build} in {environment}. This takes a few minutes, once.", file=sys.stderr)
        _install(commit, environment)
    return python_of(str(environment))


def _interpreter(environment: Path) -> Path | None:
    return next(filter(Path.exists, [environment / "bin/python", environment / "Scripts/python.exe"]), None)


def _git(*arguments: str) -> str:
    if not shutil.which("git"):
        raise SystemExit("building a commit needs git")
    return subprocess.run(["git", "-C", ROOT, *arguments], stdout=subprocess.PIPE, text=True).stdout.strip()


def _install(commit: str, environment: Path) -> None:
    with TemporaryDirectory() as folder:
        archive = f"{folder}/source.tar.gz"
        _git("archive", "--prefix", "ipmsolve/", "--output", archive, commit)
        try:
            subprocess.run([sys.executable, "-m", "venv", "--clear", environment], check=True)
            pip = [str(_interpreter(environment)), "-I", "-m", "pip", "--disable-pip-version-check"]
            subprocess.run([*pip, "install", "--quiet", archive], stdout=sys.stderr, check=True)
        except subprocess.CalledProcessError:
            raise SystemExit(f"commit {commit[:7]} could not be built") from None
    (environment / ".installed").touch()
