import os

import pytest

from ipmsolve.formats.atomic import check_writable, write_atomically
from tests.data import needs_posix


@needs_posix
def test_keeps_the_mode_and_follows_links(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to("target")
    write_atomically(link, "né")
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == ("né".encode(), 0o640)
    assert sorted(tmp_path.iterdir()) == [link, target]


def test_new_file_has_the_usual_mode(tmp_path):
    (tmp_path / "usual").touch()
    write_atomically(tmp_path / "new", b"x")
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_old_content_survives_a_failure(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    target = tmp_path / "target"
    target.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*target"):
        write_atomically(target, "new")
    assert (target.read_text(), list(tmp_path.iterdir())) == ("old", [target])


def test_open_descriptor_is_appended_to(tmp_path):
    with open(tmp_path / "log", "wb", buffering=0) as log:
        log.write(b"1")
        check_writable(f"/dev/fd/{log.fileno()}")
        write_atomically(f"/dev/fd/{log.fileno()}", "2")
        log.write(b"3")
    assert (tmp_path / "log").read_text() == "123"


@needs_posix
def test_named_pipe_stays_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(tmp_path / "pipe", "x")
        assert reader.read() == b"x"


def test_check_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "new")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["", "absent/file", "absent/"])
def test_check_names_the_given_path(tmp_path, name):
    with pytest.raises(OSError) as caught:
        check_writable(f"{tmp_path}/{name}")
    assert caught.value.filename == f"{tmp_path}/{name}"
