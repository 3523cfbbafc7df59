"""Help, usage errors, and the behaviour that needs a real process: imports, pipes, terminals and encodings."""

import json
import os
import signal
from contextlib import suppress

import pytest

from ipmsolve import __version__
from ipmsolve.cli.app import COMMANDS
from ipmsolve.cli.exits import uninterrupted
from ipmsolve.cli.flags import flag_name
from ipmsolve.options import SPECS
from ipmsolve.settings.preconditioners import PRECONDITIONERS
from tests.cli.models import PLANNING, write_model
from tests.data import needs_posix

LIMIT_ADDRESS_SPACE = """import resource
soft, hard = resource.getrlimit(resource.RLIMIT_AS)
resource.setrlimit(resource.RLIMIT_AS, (2**40 if soft == resource.RLIM_INFINITY else soft, hard))
"""
REPORT_IMPORTS = "import atexit; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples_and_fits_80_columns(cli, command):
    shown = cli(*command.split(), "--help")
    assert shown.code == 0 and "Examples:" in shown.out and shown.out.isascii()
    assert max(map(len, shown.out.splitlines())) <= 80


def test_help_lists_every_option_in_its_group_and_every_preconditioner(cli):
    sections = {section.split(":")[0]: section for section in cli("solve", "--help").out.split("\n\n")}
    assert all(flag_name(name) in sections[spec.group] for name, spec in SPECS.items())
    assert all(name in sections["Preconditioners"] for name in PRECONDITIONERS)


def test_help_and_version_import_nothing_heavy(spawn):
    helps = f"from ipmsolve.cli import main\nfor command in {list(COMMANDS)}: main([command, '-h'])\nmain(['-h'])"
    out, modules = spawn("--version", prelude=f"{REPORT_IMPORTS}\n{helps}").communicate()
    assert out.endswith(f"ipmsolve {__version__}\n")
    assert "click" in modules.split() and not {"numpy", "scipy", "rich", "matplotlib"} & set(modules.split())


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "Commands:"),
        (["compair", PLANNING], "did you mean 'compare'?"),
        ([PLANNING, "--precond", "hybird"], "did you mean 'hybrid'?"),
        (["compare", PLANNING, "--precond", "lu,icol"], "did you mean 'ichol'?"),
        (["compare", PLANNING, "--json", "--format", "csv"], "exclude each other"),
        ([PLANNING, "--tol", "nan"], "--tol must be a number above 0"),
        ([PLANNING, "--max-iter", "-1"], "--max-iter must be"),
        ([PLANNING, "--maximize", "--minimize"], "--maximize and --minimize exclude"),
        ([PLANNING, "--solution", "out.xml"], "ends in .json, .csv, .txt or .sol"),
        ([PLANNING, "--plot", "out.gif"], "ends in .png, .svg or .pdf"),
        ([PLANNING, PLANNING], "use 'ipmsolve batch'"),
        ([PLANNING, "--precond", "chol,lu"], "use 'ipmsolve compare'"),
        pytest.param([PLANNING, "--json", "--solution", "/dev/stdout"], "keeps for JSON Lines", marks=needs_posix),
        (["batch", "-"], "standard input"),
    ],
)
def test_wrong_usage(cli, arguments, complaint):
    refused = cli(*arguments)
    assert refused.code == 2 and complaint in refused.err


@pytest.mark.parametrize("before", [[], [PLANNING], ["batch"]])
def test_version(cli, before):
    assert cli(*before, "--version")[:2] == (0, f"ipmsolve {__version__}\n")


def test_wrong_usage_is_an_event_in_json(cli):
    (event,) = cli(PLANNING, "--json", "--tol", "much").events
    assert event["event"] == "error" and "--tol" in event["message"]


def test_a_file_may_look_like_a_mistyped_command(cli, tmp_path):
    assert cli(write_model(tmp_path / "infos").name, "-q").code == 0


def test_standard_input_and_an_ascii_pipe(spawn, tmp_path):
    with write_model(tmp_path / "m.mps", name="größe").open() as model:
        process = spawn("-", stdin=model, prelude=REPORT_IMPORTS, env={"PYTHONIOENCODING": "ascii"})
        out, modules = process.communicate()
    assert process.returncode == 0 and r"gr\xf6\xdfe (standard input)" in out
    assert "\x1b" not in out and not {"rich"} & set(modules.split())


@pytest.mark.parametrize("limit", ["", pytest.param(LIMIT_ADDRESS_SPACE, marks=needs_posix)], ids=["free", "limited"])
def test_a_plain_run_leaves_the_python_layers_of_scipy_unloaded(spawn, limit):
    out, modules = spawn(PLANNING, "--crossover", prelude=limit + REPORT_IMPORTS).communicate()
    assert "optimal" in out and not {"scipy.sparse", "scipy.linalg"} & set(modules.split())


def test_a_run_that_needs_those_layers_loads_them(spawn):
    assert spawn(PLANNING, "--precond", "bunch-parlett").wait() == spawn("spectrum", PLANNING).wait() == 0


def test_a_closed_pipe_ends_quietly(spawn):
    reader, writer = os.pipe()
    os.close(reader)
    process = spawn(PLANNING, stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == ("", 141)


@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_a_terminal_gets_colour_unless_it_is_refused(spawn, no_color, coloured):
    screen, device = pytest.importorskip("pty").openpty()
    process = spawn(PLANNING, "-q", stdout=device, env={"NO_COLOR": no_color, "TERM": "xterm"})
    assert process.wait() == 0
    shown = os.read(screen, 1000)
    for descriptor in (screen, device):
        os.close(descriptor)
    assert b"optimal" in shown and (b"\x1b[" in shown) == coloured


@pytest.mark.parametrize(("module", "reports"), [("click", False), ("numpy._core", True)])
def test_ctrl_c_during_an_import(spawn, module, reports):
    hook = f"lambda event, args: event == 'import' and args[0] == {module!r} and signal.raise_signal(signal.SIGINT)"
    process = spawn(PLANNING, "-q", prelude=f"sys.addaudithook({hook})")
    assert process.communicate() == ("interrupted\n" * reports, "")
    assert process.returncode == 130


@pytest.mark.parametrize(("presses", "finished"), [(1, True), (2, False)])
def test_one_ctrl_c_is_held_back_and_a_second_is_not(ctrl_c, presses, finished):
    steps = []
    with suppress(KeyboardInterrupt):
        with uninterrupted():
            steps += [ctrl_c() for _ in range(presses)]
        pytest.fail("Ctrl-C was lost")
    assert bool(steps) == finished and signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_help_into_a_closed_pipe_ends_like_any_output(spawn):
    reader, writer = os.pipe()
    os.close(reader)
    process = spawn("--help", stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == ("", 141)


def test_an_option_before_the_command_is_pointed_out(cli):
    outcome = cli("--quiet", "compare", PLANNING)
    assert outcome.code == 2 and "options come after the command" in outcome.err


@needs_posix
def test_a_solution_has_standard_output_to_itself(spawn):
    out, err = spawn(PLANNING, "--solution", "/dev/stdout").communicate()
    assert json.loads(out)["status"] == "optimal" and "Status      optimal" in err


@pytest.mark.parametrize("command", ["solve", "compare", "spectrum"])
def test_a_plot_that_a_limit_prevents_gets_a_warning(cli, command):
    pytest.importorskip("matplotlib")
    outcome = cli(command, PLANNING, "--time-limit", 0, "--plot", "p.png")
    assert outcome.code == 5 and "p.png was not written" in outcome.err


def test_a_library_that_finds_no_room_is_a_lack_of_memory(cli, monkeypatch):
    def load():
        raise ImportError("A page of advice.\n\nlibm.so: failed to map segment from shared object\n")

    monkeypatch.setattr("ipmsolve.cli.runs.load_reader", load)
    assert cli(PLANNING) == (1, "", "ipmsolve: out of memory: libm.so: failed to map segment from shared object\n")
