"""The fetcher against a server on the loopback interface. The real manifest's addresses are never requested."""

import bz2
import gzip
import lzma
import re
import socket
import subprocess
import sys
import threading
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import netlib_fetch
from benchmarks.models import find_model
from ipmsolve import read_mps
from ipmsolve.cli.commands.batch.references import read_references
from tests.data import ROOT, data_path
from tests.formats.samples import PACKED_PLAN, PLAN

REAL_MANIFEST = netlib_fetch.read_manifest()
MODELS = ["netlib/one", "netlib/twin", "kennington/ken-13", "infeasible/twin"]


def text(model):
    return f"* {model}\n{PLAN}".encode()


class Handler(BaseHTTPRequestHandler):
    """Serves `server.files`, after playing out the mishaps in `server.script`."""

    def do_GET(self):
        self.server.requests.append(self.path)
        mishap = self.server.script.pop(0) if self.server.script else None
        body = self.server.files.get(self.path)
        if mishap == "silence":
            self.rfile.read()  # until the client gives up
        elif isinstance(mishap, int) or body is None:
            self.send_error(mishap or 404)
        elif mishap != "hang up":
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:20] if mishap == "cut" else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """A server, and a manifest that points at it alone."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.requests, server.script = f"http://127.0.0.1:{server.server_port}", [], []
        server.files = {f"/pinned/{model}": bz2.compress(text(model)) for model in MODELS}
        rows = [netlib_fetch.Entry._fields]
        for model, (path, content) in zip(MODELS, server.files.items(), strict=True):
            answer = ("infeasible", "") if model.startswith("infeasible") else ("optimal", "8.5")
            sums = sha256(content).hexdigest(), sha256(text(model)).hexdigest()
            rows.append((*model.split("/"), *answer, server.url + path, *sums))
        (tmp_path / "manifest.tsv").write_text("\n".join(map("\t".join, rows)))
        monkeypatch.setattr(netlib_fetch, "MANIFEST", tmp_path / "manifest.tsv")
        monkeypatch.setattr(netlib_fetch, "PAUSES", (0, 0, 0))
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.chdir(tmp_path)
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        yield server
        server.shutdown()


def fetch(*arguments):
    return netlib_fetch.main(list(arguments))


def stored(folder):
    return sorted(path.relative_to(folder / "data").as_posix() for path in folder.glob("data/*/*"))


def test_fetches_everything_once(server, tmp_path, capsys):
    assert (fetch(), fetch()) == (0, 0)
    assert server.requests == list(server.files)
    assert "0 fetched, 4 already there" in capsys.readouterr().out
    assert read_references(tmp_path / "data/netlib/expected.tsv") == {"one": ("optimal", 8.5), "twin": ("optimal", 8.5)}
    case = find_model(tmp_path / "data", "infeasible/twin")
    assert (case.status, bz2.decompress(case.path.read_bytes())) == ("infeasible", text("infeasible/twin"))


@pytest.mark.parametrize(
    ("names", "models"),
    [
        (["ken13", "KEN-13"], ["kennington/ken-13"]),
        (["twin"], ["netlib/twin"]),
        (["infeasible/twin"], ["infeasible/twin"]),
        (["one", "netlib"], ["netlib/one", "netlib/twin"]),
    ],
)
def test_names(server, names, models):
    assert fetch(*names) == 0
    assert server.requests == [f"/pinned/{model}" for model in models]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["kenington"], "did you mean 'kennington'"),
        (["--from", "nowhere"], "neither a folder"),
        (["--from", "http://"], "neither a folder"),
        (["--timeout", "nan"], "--timeout must"),
    ],
)
def test_wrong_usage(arguments, complaint, capsys):
    with pytest.raises(SystemExit, match="2"):
        fetch(*arguments)
    assert complaint in capsys.readouterr().err


@pytest.mark.parametrize("mishap", [503, 429, "cut", "hang up", "silence"])
def test_tries_again(server, tmp_path, mishap):
    server.script = [mishap]
    assert fetch("one", "--timeout", "0.5") == 0
    assert stored(tmp_path) == ["netlib/expected.tsv", "netlib/one.mps.bz2"]


@pytest.mark.parametrize(
    ("script", "content", "complaint"),
    [
        ([500] * 3, b"", "HTTP 500"),
        ([403], b"", "HTTP 403"),
        ([], None, "HTTP 404"),
        (["cut"] * 3, bytes(99), "broke off"),
        ([], bz2.compress(text("another")), "SHA-256"),
        ([], PACKED_PLAN.encode(), "SHA-256"),
        ([], b"BZh9 and so on", "damaged"),
        ([], bytes(2000), "far larger"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_failure_costs_one_model(server, tmp_path, capsys, monkeypatch, script, content, complaint):
    monkeypatch.setattr(netlib_fetch, "MAX_BYTES", 1000)
    server.script, server.files["/pinned/netlib/one"] = list(script), content
    assert fetch("netlib") == 1
    assert re.fullmatch(f"netlib/one: .*{complaint}.*\n", capsys.readouterr().err)
    assert stored(tmp_path) == ["netlib/expected.tsv", "netlib/twin.mps.bz2"]


def test_failing_mirror_is_not_searched(server):
    server.script = [503] * 9
    assert (fetch("one", "--from", server.url), len(server.requests)) == (1, 3)


def test_offline_is_one_line(monkeypatch, capsys):
    def no_network(*arguments):
        raise socket.gaierror(socket.EAI_AGAIN, "Temporary failure in name resolution")

    monkeypatch.setattr(socket, "getaddrinfo", no_network)
    assert fetch() == 1
    assert re.fullmatch(r"cannot reach .*name resolution.*offline.*--from.*\n", "".join(capsys.readouterr()))


def test_mirror_may_compress_otherwise_and_its_layout_is_remembered(server, tmp_path):
    server.files = {f"/mirror/{model}.mps.xz": lzma.compress(text(model)) for model in MODELS}
    assert fetch("netlib", "--from", f"{server.url}/mirror/") == 0
    assert server.requests[-2:] == ["/mirror/netlib/one.mps.xz", "/mirror/netlib/twin.mps.xz"]
    assert stored(tmp_path) == ["netlib/expected.tsv", "netlib/one.mps.xz", "netlib/twin.mps.xz"]


@pytest.mark.parametrize("folder", ["", "/lp", "/lp/data"])
def test_packed_files_in_the_layout_of_netlib(server, tmp_path, capsys, folder):
    packed = PACKED_PLAN.encode()
    server.files = {"/lp/data/twin": packed, "/lp/data/kennington/ken-13.gz": gzip.compress(packed)}
    assert fetch("twin", "ken13", "--from", server.url + folder) == 0
    assert "no SHA-256 known" in capsys.readouterr().out
    assert read_mps(find_model(tmp_path / "data", "ken-13").path).name == "PACKED"
    assert fetch("infeasible/twin", "--from", server.url + folder) == 1


@pytest.mark.parametrize("damaged", [PACKED_PLAN.replace("9f=g", "9f=f"), PACKED_PLAN[: PACKED_PLAN.index("8B")]])
def test_damaged_packed_file(tmp_path, capsys, damaged):
    (tmp_path / "one").write_text(damaged)
    assert (fetch("one", "--from", "."), stored(tmp_path)) == (1, [])
    assert "packed file" in capsys.readouterr().err


def test_what_the_user_has_is_kept(tmp_path):
    folder = tmp_path / "data/netlib"
    folder.mkdir(parents=True)
    (folder / "one.mps").write_text("edited")
    (folder / "expected.tsv").write_text("objective\tfile\tnote\n1\tmine.mps\tx\n")
    assert fetch("one") == 0
    assert (folder / "one.mps.bad").read_text() == "edited"
    assert (folder / "expected.tsv").read_text() == "objective\tfile\tnote\n1\tmine.mps\tx\n8.5\tone.mps.bz2\t\n"


def test_interrupted_write_leaves_nothing(monkeypatch, tmp_path):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    monkeypatch.setattr(netlib_fetch.os, "fsync", interrupt)
    assert (fetch("one"), stored(tmp_path)) == (130, [])


def test_unwritable_folder(tmp_path, capsys):
    (tmp_path / "data").touch()
    assert fetch("one") == 1
    assert capsys.readouterr().err == "data/netlib: Not a directory\n"


def test_real_manifest_is_complete():
    sizes = [len(netlib_fetch.select(REAL_MANIFEST, name)) for name in (*netlib_fetch.NETLIB_PATHS, "fill")]
    assert sizes == [98, 15, 29, 5]
    for entry in REAL_MANIFEST:
        assert netlib_fetch.select(REAL_MANIFEST, f"{entry.set}/{entry.name}") == [entry]
        assert re.fullmatch(r"https://.*/[0-9a-f]{40}/.* [0-9a-f]{64} [0-9a-f]{64}", " ".join(entry[-3:]))
        assert bool(entry.objective) == (entry.status == "optimal")


@pytest.mark.parametrize(
    ("folder", "names"), [("lp", ["afiro", "ken07", "galenet"]), ("lp/packed", ["blend", "kb2"]), ("lp", ["nug08-3rd"])]
)
def test_real_files_with_the_standard_library_alone(tmp_path, folder, names):
    command = [sys.executable, "-I", "-S", ROOT / "netlib_fetch.py", *names, "--from", data_path(folder)]
    subprocess.run(command, check=True, capture_output=True)
    assert sum(".mps" in name for name in stored(tmp_path)) == len(names)
