"""Every server here is started by the test, on 127.0.0.1.

So is every client, as a process: Dask's threads and finalisers would make this one unsafe for other tests to fork.
"""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import pytest

from ipmsolve import Options
from ipmsolve.cli.commands.batch import pool, remote
from ipmsolve.cli.commands.batch.plan import Job
from ipmsolve.cli.commands.batch.variants import Variant, options_from
from tests.cli.models import FLOW, PLANNING
from tests.data import ROOT

RESULTS = Path("ipmsolve-batch.jsonl")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
HURRY = "from ipmsolve.cli.commands.batch import cluster; cluster.ANSWER_SECONDS = {}"
needs_dask = pytest.mark.skipif(not find_spec("distributed"), reason="needs the extra cluster")
# A solver whose next run, once the file `trap` exists, takes the file, says where it runs, and hangs.
TRAPPED = """
import os, time
from ipmsolve.kkt.direct.chol import CholeskySolver

class Trapped(CholeskySolver):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        try:
            os.unlink({trap!r})
        except FileNotFoundError:
            return
        with open({caught!r}, "w") as file:
            file.write(f"{{os.getppid()}} {{os.getcwd()}}\\n")
        time.sleep(300)
"""


def wait_for(condition):
    end = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.05)
    return found


def stored():
    return [json.loads(line) for line in RESULTS.read_text().splitlines()]


@pytest.fixture
def dask(tmp_path):
    """Starts `dask scheduler` or `dask worker`, in a folder that holds neither models nor the user's solver."""
    elsewhere, started = tmp_path / "elsewhere", []
    elsewhere.mkdir()

    def start(role, *arguments):
        command = [sys.executable, "-m", "dask", role, *LOOPBACK, "--scheduler-file", tmp_path / "at.json", *arguments]
        environment = os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(elsewhere)}
        started.append(subprocess.Popen(command, cwd=elsewhere, env=environment, stderr=subprocess.DEVNULL))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def spring_trap(start):
    """Start a batch and wait until a run hangs. Returns the batch, that worker's pid and the run's folder."""
    caught = Path("caught")
    caught.write_text("")
    Path("trap").touch()
    batch = start()
    wait_for(lambda: caught.read_text().endswith("\n") or batch.poll() is not None)
    assert batch.poll() is None, batch.communicate()
    pid, folder = caught.read_text().rstrip().split(" ", 1)
    return batch, int(pid), Path(folder)


@needs_dask
@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C as a signal")
def test_a_batch_outlives_a_worker_and_reports_the_end_of_the_scheduler(cli, spawn, dask, tmp_path):
    scheduler = dask("scheduler", "--port", "0")
    workers = {worker.pid: worker for worker in (dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2))}
    wait_for(lambda: Path("at.json").exists() and Path("at.json").read_text().endswith("}"))
    Path("trapped.py").write_text(TRAPPED.format(trap=str(tmp_path / "trap"), caught=str(tmp_path / "caught")))
    Path("set").mkdir()
    Path("set/broken.mps").write_text("ROWS\n Q what\n")
    for model in (FLOW, PLANNING):
        shutil.copy(model, "set")
    runs = ["batch", "set", "absent.mps", "--precond", "trapped:Trapped", "--threads", 1]
    address = json.loads(Path("at.json").read_text())["address"]

    batch, pid, folder = spring_trap(lambda: spawn(*runs, "--cluster", address))
    workers[pid].kill()
    _, complaints = batch.communicate(timeout=120)
    assert batch.returncode == 7 and "set/broken.mps:2:" in complaints and "Traceback" not in complaints
    wait_for(lambda: not folder.exists())
    assert cli(*runs, "--results", "local.jsonl").code == 7
    local = [json.loads(line) for line in Path("local.jsonl").read_text().splitlines()]
    here, there = (
        sorted(({**record, "seconds": None, "worker": None} for record in records), key=lambda record: record["model"])
        for records in (local, stored())
    )
    assert there == here and len(there) == 4

    # Ctrl-C ends the run on the worker too, and the runs before it are resumed.
    shutil.copy(PLANNING, "new.mps")
    again = ["batch", f"set/{FLOW.name}", "new.mps", *runs[3:], "--cluster", "at.json", "--resume"]
    batch, _, folder = spring_trap(lambda: spawn(*again))
    batch.send_signal(signal.SIGINT)
    assert "Interrupted after 1 of 2" in batch.communicate(timeout=120)[1] and batch.returncode == 130
    wait_for(lambda: not folder.exists())

    batch, _, _ = spring_trap(lambda: spawn(*again, prelude=HURRY.format(5)))
    scheduler.kill()
    (complaint,) = batch.communicate(timeout=120)[1].splitlines()
    assert batch.returncode == 1 and "no longer answers" in complaint and len(stored()) == 4


@needs_dask
@pytest.mark.parametrize("listens", [False, True])
def test_a_scheduler_that_does_not_answer_leaves_the_results_alone(cli, spawn, listens):
    cli("batch", PLANNING)
    before = RESULTS.read_text()
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        if listens:
            mute.listen()
        address = f"tcp://127.0.0.1:{mute.getsockname()[1]}"
        failed = spawn("batch", PLANNING, "--cluster", address, prelude=HURRY.format(0.3))
        (complaint,) = failed.communicate(timeout=120)[1].splitlines()
    assert failed.returncode == 1 and f"no Dask scheduler answers at {address}" in complaint
    assert RESULTS.read_text() == before


@needs_dask
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [([""], "needs the address"), (["notes.txt"], "nor its file"), (["notes.txt", "--dump-systems", "d"], "disks")],
)
def test_wrong_usage(cli, arguments, cause):
    Path("notes.txt").write_text("[]")
    refused = cli("batch", PLANNING, "--cluster", *arguments)
    assert refused.code == 2 and cause in refused.err


# Makes a batch for each address and TLS settings on standard input, and prints its exit code after its complaints.
TLS_BATCHES = """
import dask, json, sys
from ipmsolve.cli import main
for address, settings in json.load(sys.stdin):
    with dask.config.set({f"distributed.comm.tls.{name}": file for name, file in settings.items()}):
        print("exit", main(["batch", sys.argv[1], "--quiet", "--cluster", address, "--resume"]), file=sys.stderr)
"""


def certify(name):
    """Settings that name a new key and its certificate, which is its own CA."""
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", f"{name}.key"]
    subprocess.run(["openssl", "req", "-x509", *key, "-subj", f"/CN={name}", "-out", f"{name}.pem"], check=True)
    pem = os.path.abspath(f"{name}.pem")
    return {"ca-file": pem, "client.cert": pem, "client.key": os.path.abspath(f"{name}.key")}


@needs_dask
@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_a_certificate_that_bars_the_way_is_named(cli, dask):
    good, other = certify("good"), certify("other")
    files = "--tls-ca-file", good["ca-file"], "--tls-cert", good["client.cert"], "--tls-key", good["client.key"]
    dask("scheduler", "--port", "0", "--protocol", "tls", *files)
    assert cli("batch", PLANNING, "--threads", 1).code == 0  # so that the batch which gets through needs no worker
    wait_for(lambda: Path("at.json").exists() and Path("at.json").read_text().endswith("}"))
    address = json.loads(Path("at.json").read_text())["address"]
    cases = {
        "needs TLS certificates": (address, {}),
        "absent.key: the TLS client key cannot be read": (address, good | {"client.key": "absent.key"}),
        "key values mismatch": (address, good | {"client.key": other["client.key"]}),
        "cannot be loaded": (address, good | {"ca-file": "at.json"}),
        "the scheduler's certificate is not trusted": (address, other),
        "refused the client certificate": ("at.json", other | {"ca-file": good["ca-file"]}),
        "tls://, if it has certificates": (address.replace("tls", "tcp"), {}),
    }
    batches = json.dumps([*cases.values(), (address, good)])
    settings = {"env": os.environ | {"PYTHONPATH": str(ROOT)}, "capture_output": True, "text": True, "timeout": 120}
    *lines, last = subprocess.run(
        [sys.executable, "-c", TLS_BATCHES, PLANNING], input=batches, **settings
    ).stderr.splitlines()
    assert lines[1::2] == ["exit 1"] * len(cases) and last == "exit 0", lines
    for cause, line in zip(cases, lines[::2], strict=True):
        assert cause in line


def order(**options):
    return remote.pack(Job(str(PLANNING), "planning", None, None, Variant(Options(**options))))


@pytest.mark.parametrize("given", [{}, {"method": "mehrotra"}, {"precond": "lu"}, {"paper": True}])
def test_a_worker_knows_whether_a_method_was_named(given):
    arrived = options_from(json.loads(json.dumps(order(**given)["options"])))
    assert arrived == Options(**given) and arrived.chooses_method == (not given)


def test_a_worker_of_another_version_makes_no_run():
    assert "not 0.0.1" in remote.carry_out(order() | {"version": "0.0.1"}, lambda: True)["message"]


def test_a_worker_kills_a_run_that_outlasts_its_limit(monkeypatch):
    monkeypatch.setattr(pool, "GRACE_SECONDS", 0)
    assert "did not stop" in remote.carry_out(order(time_limit=0), lambda: True)["message"]


def test_a_crash_on_a_worker_is_that_runs_error():
    crashing = order()
    crashing["options"]["precond"], crashing["files"]["crash.py"] = "crash:Now", b"import os; os._exit(3)"
    assert "exit code 3" in remote.carry_out(crashing, lambda: True)["message"]
