import json
import os
import signal
import subprocess
import sys
from contextlib import nullcontext
from typing import NamedTuple

import pytest

from ipmsolve.cli import main
from ipmsolve.runtime.threads import single_threaded_blas
from tests.data import ROOT


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def events(self):
        return [json.loads(line, parse_constant=refuse_constant) for line in self.out.splitlines()]


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return Outcome(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return run


@pytest.fixture
def spawn(tmp_path):
    """Starts the command as a process, after the Python statements in `prelude`. For signals, pipes and imports."""
    started = []

    def start(*arguments, prelude="", env=(), **settings):
        script = f"import signal, sys\n{prelude}\n"
        command = [
            sys.executable,
            "-c",
            script + "from ipmsolve.cli import main\nsys.exit(main())",
            *map(str, arguments),
        ]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | settings
        environment = os.environ | {"PYTHONPATH": str(ROOT)} | dict(env)
        started.append(subprocess.Popen(command, cwd=tmp_path, env=environment, text=True, **streams))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def ctrl_c():
    """A function that presses Ctrl-C."""
    return lambda *_, **__: signal.raise_signal(signal.SIGINT)


@pytest.fixture(autouse=True)
def _ctrl_c_is_heard():
    """A shell starts a background job with SIGINT ignored, and the tests of Ctrl-C would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(autouse=True)
def _kernels_meet_blas_as_in_a_run(request):
    """Tests that call kernels themselves would have BLAS threaded under the team, which spins on a busy machine."""
    calls_kernels = request.path.relative_to(ROOT).parts[1] in ("linalg", "kkt")
    with single_threaded_blas() if calls_kernels else nullcontext():
        yield
