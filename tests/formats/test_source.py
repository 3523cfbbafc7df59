"""Compression, encodings, streams, limits, and files that are not MPS at all."""

import bz2
import gzip
import io
import lzma
import os
import signal
import sys
import tarfile
import threading
import zipfile
from types import SimpleNamespace

import pytest

from ipmsolve import OptionError, ReadError, read_mps
from ipmsolve.errors import TimeLimitReached
from ipmsolve.formats import source
from tests.formats.samples import NO_SUCH_FILE, PLAN, numbers, read

# Only the second attempt, in the fixed layout, reads this. Python's own splitting would break the name.
NAME = "é\x85 \xa0"
TEXT = PLAN.replace("NEED", NAME)
COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress}


def assert_is_plan(model):
    assert (numbers(model), model.row_names[1]) == (numbers(read(PLAN)), NAME)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("block", [7, source.BLOCK_BYTES])
def test_encodings_and_line_ends(monkeypatch, encoding, end, block):
    monkeypatch.setattr(source, "BLOCK_BYTES", block)
    text = "\ufeff" * (encoding == "utf-16-be") + TEXT.rstrip().replace("\n", end)
    assert_is_plan(read(text.encode(encoding)))
    with pytest.raises(ReadError, match=":13: unknown row"):
        read(text.replace("B         MIX", "B         MAX").encode(encoding))


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_compression_is_told_by_content(tmp_path, kind):
    compress, data = COMPRESSORS[kind], TEXT.encode()
    (tmp_path / "plan.txt").write_bytes(compress(data[:100]) + compress(data[100:]))
    assert_is_plan(read_mps(tmp_path / "plan.txt"))


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_broken_compression(kind):
    data = COMPRESSORS[kind](PLAN.encode())
    with pytest.raises(ReadError, match=f"the {kind} data is cut short"):
        read(data[:-5])
    with pytest.raises(ReadError, match=f"the {kind} data is damaged"):
        read(data[:60] + bytes(8) + data[68:])


@pytest.mark.parametrize("padding", [4, 8, 2**17])
def test_xz_streams_may_be_padded(padding):
    data = TEXT.encode()
    assert_is_plan(read(b"".join(lzma.compress(part) + bytes(padding) for part in (data[:100], data[100:]))))


def test_bad_checksum_outranks_the_nonsense_it_explains():
    data = gzip.compress((PLAN + "*\n" * source.BLOCK_BYTES).encode(), compresslevel=0)
    with pytest.raises(ReadError, match="gzip data is damaged"):
        read(data.replace(b"COLUMNS", b"COLUMNZ"))


def test_standard_input_may_be_a_pipe(monkeypatch):
    reader, writer = os.pipe()
    with open(writer, "wb") as pipe:
        pipe.write(gzip.compress(TEXT.encode()))
    with open(reader) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        assert_is_plan(read_mps("-"))
        assert not stdin.closed


def test_pipe_that_claims_to_be_seekable():
    """Any pipe does on Windows, and a GzipFile does everywhere. The comments outlast its buffer."""
    reader, writer = os.pipe()
    with open(writer, "wb") as pipe:
        pipe.write(gzip.compress(("* a comment\n" * 20_000 + TEXT).encode()))
    with open(reader, "rb") as pipe, gzip.open(pipe) as stream:
        assert_is_plan(read_mps(stream))


def test_stream_that_can_only_read():
    assert_is_plan(read_mps(SimpleNamespace(read=io.BytesIO(TEXT.encode()).read)))


def test_stream_is_read_from_where_it_stands():
    stream = io.BytesIO(b"skip" + TEXT.encode())
    stream.seek(4)
    assert_is_plan(read_mps(stream))


def test_text_stream_is_refused():
    with pytest.raises(TypeError, match="binary mode"):
        read_mps(io.StringIO(PLAN))


@pytest.mark.skipif(sys.platform == "win32", reason="there `select` cannot wait on a pipe")
def test_time_limit_holds_on_a_silent_pipe():
    reader, writer = os.pipe()
    with open(reader, "rb") as pipe, open(writer, "wb"), pytest.raises(TimeLimitReached):
        read_mps(pipe, time_limit=0.01)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, opening a named pipe waits")
def test_named_pipe_whose_writer_is_late(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(TimeLimitReached):
        read_mps(pipe, time_limit=0.01)
    threading.Timer(0.05, pipe.write_bytes, [TEXT.encode()]).start()
    assert_is_plan(read_mps(pipe))


def test_ctrl_c_passes_through_the_scanner():
    class Interrupted(io.BytesIO):
        def read(self, size):
            if self.tell() >= source.BLOCK_BYTES:
                signal.raise_signal(signal.SIGINT)
            return super().read(size)

    with pytest.raises(KeyboardInterrupt):
        read_mps(Interrupted(b"*\n" * source.BLOCK_BYTES))


def test_folder_and_missing_file(tmp_path):
    with pytest.raises(ReadError, match="a folder"):
        read_mps(tmp_path)
    with pytest.raises(ReadError, match=rf"absent\.mps: {NO_SUCH_FILE}"):
        read_mps(tmp_path / "absent.mps")


def zipped():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("plan.mps", PLAN)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (gzip.compress(b""), "empty"),
        (bytes(range(256)), "binary file"),
        (bytes(3 * 2**20), "binary file"),
        (zipped(), "zip archive"),
        (gzip.compress(tarfile.TarInfo("plan.mps").tobuf() + PLAN.encode()), "tar archive"),
        (b"\x28\xb5\x2f\xfd....", "Zstandard"),
        (gzip.compress(bz2.compress(PLAN.encode())), "compressed twice"),
        (PLAN.encode("utf-16-le"), "UTF-16 without a byte order mark"),
        (PLAN.encode("utf-16")[:-1], "starts as UTF-16"),
        (b"<!DOCTYPE html>\n", "HTML"),
        (b"\\ a comment\nMinimize\n obj: x\nEnd\n", "CPLEX LP"),
        (b"MAXIMIZE\n obj: x\nEnd\n", "CPLEX LP"),
        (b"max: 3x;\n", "lp_solve"),
        (b"ROWS\n N " + b"x" * 2**21, ":2: the line is longer than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_named(content, complaint):
    with pytest.raises(ReadError, match=complaint):
        read(content)


def test_size_limit(monkeypatch, tmp_path):
    monkeypatch.setattr(source, "MAX_TEXT_BYTES", 300)
    for content in PLAN.encode(), gzip.compress(PLAN.encode()):
        (tmp_path / "plan").write_bytes(content)
        with pytest.raises(ReadError, match="longer than the limit"):
            read_mps(tmp_path / "plan")


def test_expansion_limit(monkeypatch):
    monkeypatch.setattr(source, "GRACE_BYTES", 1000)
    with pytest.raises(ReadError, match="expands more than"):
        read(bz2.compress(b"\n" * 10**5))


def test_index_limit(monkeypatch):
    monkeypatch.setattr("ipmsolve.formats.common._lists.MAX_SIZE", 512)
    with pytest.raises(ReadError, match=":514: the model has more than the limit of 512 rows"):
        read("ROWS\n" + "".join(f" E R{k}\n" for k in range(600)))


@pytest.mark.parametrize("limit", [float("nan"), -1, "1"])
def test_a_senseless_time_limit_is_refused(limit):
    with pytest.raises(OptionError, match="time_limit must be"):
        read_mps(io.BytesIO(), time_limit=limit)


def test_a_null_in_a_path_is_a_read_error():
    with pytest.raises(ReadError, match="null character"):
        read_mps("a\0b")
