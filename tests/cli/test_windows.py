"""What the command must do for itself on Windows. `make test-windows` runs these there."""

import shutil
import subprocess
import sys
from pathlib import Path

from ipmsolve.cli.wildcards import expand
from tests.cli.models import FLOW, PLANNING


def test_wildcards_are_expanded_as_a_shell_would(cli):
    Path("set[1]").mkdir()
    for name in ("b.mps", "a.mps", "c.lp"):
        Path("set[1]", name).touch()
    arguments = ["set[1]/*.mps", "*.none", "--only", "set*", "se?[1]"]
    expected = ["set[1]/a.mps", "set[1]/b.mps", "*.none", "--only", "set*", "set[1]"]
    assert [Path(word).as_posix() for word in expand(arguments)] == expected


def test_the_command_expands_them_only_on_windows(spawn, tmp_path):
    shutil.copy(PLANNING, tmp_path)
    process = spawn("batch", "*.mps", "--quiet")
    out, _ = process.communicate(timeout=120)
    assert (process.returncode, "1/1" in out) == ((0, True) if sys.platform == "win32" else (1, False))


def test_a_closed_pipe_is_no_error(spawn):
    process = spawn("info", FLOW, prelude="sys.stdin.read()", stdin=subprocess.PIPE)
    process.stdout.close()
    process.stdin.close()
    assert (process.stderr.read(), process.wait(120)) == ("", 141)
