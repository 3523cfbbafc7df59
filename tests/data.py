"""Real models for the tests that need them. They are not in the repository, so those tests skip without them."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
# A folder with lp/ (one subfolder and expected.tsv for each set) and mps-cases/.
DATA = Path(os.environ.get("IPMSOLVE_TEST_DATA", ROOT.parent / "shared"))

needs_source = pytest.mark.skipif(not (ROOT / "ipmsolve").is_dir(), reason="needs the checkout, and not only a wheel")
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs the links, devices or limits of POSIX")


def data_path(relative):
    """A file or folder of the test data; skips the calling test if it is not there."""
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"needs {relative} under IPMSOLVE_TEST_DATA")
    return path


def real_model(name):
    """The path of a model such as "netlib/afiro", and its line of expected.tsv."""
    folder, _, stem = name.partition("/")
    rows = csv.DictReader(data_path(f"lp/{folder}/expected.tsv").read_text().splitlines(), delimiter="\t")
    row = next((row for row in rows if row["file"].split(".mps")[0] == stem), {"file": stem})
    return data_path(f"lp/{folder}/{row['file']}"), row
