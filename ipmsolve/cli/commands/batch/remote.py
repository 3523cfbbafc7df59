"""A run on another machine: what is sent, and how a worker there makes the run in a process of its own.

The process is a new interpreter. A worker has threads, so it cannot be forked safely, and as a daemon it may not use
`multiprocessing`. Only plain data travels, and nothing here needs Dask.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import TypedDict

from .... import __version__
from ....errors import ReadError
from ....settings.preconditioners import PRECONDITIONERS
from ...output import events
from ...output.events import Event
from .plan import Job
from .pool import OVERDUE, describe_death, overdue_at, perform
from .variants import Variant, options_from, settings_of

# Names in the run's temporary folder. No module can have one of them.
MODEL_FOLDER, ORDER_FILE, OUTCOME_FILE = "the-model", "order.json", "outcome.json"
# How often a worker asks whether the run is still wanted.
POLL_SECONDS = 0.25


class Order(TypedDict):
    version: str
    model: str  # the key of `files` to solve
    options: dict[str, object]
    files: dict[str, bytes]  # by path within the temporary folder


def pack(job: Job) -> Order:
    """All that the run needs. Raises ReadError."""
    model = f"{MODEL_FOLDER}/{os.path.basename(job.file)}"
    sources = {} if job.options.precond in PRECONDITIONERS else _own_modules()
    try:
        files = {name: Path(file).read_bytes() for name, file in (sources | {model: job.file}).items()}
    except OSError as error:
        raise ReadError(error.filename or job.file, None, error.strerror or str(error)) from None
    return Order(version=__version__, model=model, options=settings_of(job.options), files=files)


def _own_modules() -> dict[str, str]:
    """The Python files that were imported from the current folder, which is where a user's own solver lives."""
    found = {}
    for name, module in list(sys.modules.items()):
        stem, file = name.replace(".", "/"), getattr(module, "__dict__", {}).get("__file__")  # wakes no lazy module
        for path in (f"{stem}.py", f"{stem}/__init__.py"):
            if name.partition(".")[0] != "ipmsolve" and file == os.path.abspath(path):
                found[path] = path
    return found


def carry_out(order: Order, is_wanted: Callable[[], bool]) -> Event:
    """The `result` or `error` of the run. Its process ends with this one, or as soon as it is no longer wanted."""
    if order["version"] != __version__:
        return events.error(f"the worker has ipmsolve {__version__}, not {order['version']}")
    with tempfile.TemporaryDirectory(prefix="ipmsolve-") as scratch:
        folder = Path(scratch)
        for name, content in order["files"].items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        (folder / ORDER_FILE).write_text(json.dumps([order["model"], order["options"]]))
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        limit = order["options"]["time_limit"]
        overdue = overdue_at(limit if isinstance(limit, float) else None)
        with subprocess.Popen(command, cwd=folder, env=environment, stdin=subprocess.PIPE) as process:
            while process.poll() is None and monotonic() < overdue and is_wanted():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(POLL_SECONDS)
            exit_code = process.poll()
            process.kill()
        with suppress(OSError, ValueError):
            outcome: Event = json.loads((folder / OUTCOME_FILE).read_text())
            return outcome
    return events.error(OVERDUE if exit_code is None else describe_death(exit_code))


def serve() -> None:
    """The run's process, started in its temporary folder."""
    threading.Thread(target=_exit_with_worker, args=(os.getcwd(),), daemon=True).start()
    outcome_file = Path(OUTCOME_FILE).resolve()
    model, settings = json.loads(Path(ORDER_FILE).read_text())
    try:
        outcome = perform(Job(model, model, None, None, Variant(options_from(settings))))
    except Exception as error:  # in loading the user's own solver
        outcome = events.error(error, model)
    outcome_file.write_text(events.encode(outcome))


def _exit_with_worker(folder: str) -> None:
    """Standard input is a pipe from the worker, which closes when that dies and cannot tidy up."""
    os.read(0, 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)
