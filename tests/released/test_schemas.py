"""Files that version 0.1.0 wrote. Never regenerate them: every later version must still agree with them."""

import json
import shutil
from pathlib import Path

import pytest

from tests.released.batches import batch_in

SAMPLES = Path(__file__).parent / "files"


@pytest.fixture(autouse=True)
def model(cli):
    shutil.copy(SAMPLES / "flow.mps", ".")


def parse(text):
    return [json.loads(line) for line in text.splitlines()]


def fields(events):
    """Each field's kind of event, path and type. The phases of `seconds` are not promised."""

    def walk(value, path):
        if path[-2:-1] == ("seconds",) and path[-1] not in ("read", "solve"):
            return set()
        inner = value.items() if isinstance(value, dict) else ()
        own = {(path, None), (path, None if value is None else type(value))}
        return own.union(*(walk(item, (*path, key)) for key, item in inner))

    return set().union(*(walk(event, (event["event"],)) for event in events))


def test_every_field_of_the_json_lines_is_still_there(cli):
    commands = [
        "flow.mps --precond lu --solution s.json",
        "absent.mps",
        "info flow.mps",
        "check flow.mps s.json",
        "compare flow.mps --precond lu",
    ]
    today = [event for command in commands for event in cli(*command.split(), "--json").events]
    assert not fields(parse((SAMPLES / "events-schema-1.jsonl").read_text())) - fields(today)


def test_old_batch_results_are_resumed_and_their_fields_still_written(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("ipmsolve.cli.commands.batch.store.__version__", "99.0")
    old = batch_in(tmp_path, SAMPLES / "batch-schema-1.jsonl")
    Path("old.jsonl").write_text(old)
    batch = ["batch", "flow.mps", "absent.mps", "--precond", "chol,lu", "--threads", 1]
    resumed = cli(*batch, "--results", "old.jsonl", "--resume", "--max-iter", 99)
    assert (
        "which has 2 of them" in resumed.out and "version 0.1.0" in resumed.err and "not --max-iter 99" in resumed.err
    )
    assert parse(Path("old.jsonl").read_text())[:2] == parse(old)[:2]
    assert not fields(parse(old)) - fields(cli(*batch, "--json").events)
