import errno
import os
import signal
import subprocess
import sys

import pytest

from vinecore._utils.atomic import replacing


def test_an_interrupted_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("earlier")
    with pytest.raises(KeyboardInterrupt), replacing(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "earlier" and list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(sys.platform == "win32", reason="sets POSIX permissions")
def test_a_link_and_the_permissions_survive(tmp_path):
    path, link = tmp_path / "out.csv", tmp_path / "link.csv"
    path.write_text("earlier")
    path.chmod(0o640)
    link.symlink_to(path)
    with replacing(link) as temporary:
        temporary.write_text("later")
    assert link.is_symlink() and path.read_text() == "later"
    assert path.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(("name", "message"), [(".", "a folder"), ("absent/out.csv", "no folder")])
def test_a_path_that_cannot_be_written(tmp_path, name, message):
    with pytest.raises(ValueError, match=message), replacing(tmp_path / name):
        pass


def test_a_full_disk_names_the_file_and_another_failure_keeps_its_own_name(tmp_path):
    path = tmp_path / "out.csv"
    with pytest.raises(OSError, match="cannot write .*out.csv: No space") as full, replacing(path):
        raise OSError(errno.ENOSPC, "No space left on device")
    assert full.value.errno == errno.ENOSPC
    with pytest.raises(FileNotFoundError, match="input.csv") as other, replacing(path):
        (tmp_path / "input.csv").read_bytes()
    assert "cannot write" not in str(other.value)


def test_a_file_that_windows_holds_open_is_named(tmp_path, monkeypatch):
    def refuse(source, target):
        raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))

    monkeypatch.setattr(os, "replace", refuse)
    with (
        pytest.raises(PermissionError, match="out.csv: Access is denied; is it open"),
        replacing(tmp_path / "out.csv") as temporary,
    ):
        temporary.write_bytes(b"whole")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_terminated_process_leaves_the_earlier_file_and_nothing_else(tmp_path, name):
    path = tmp_path / "out.csv"
    path.write_text("earlier")
    script = (
        "import signal, sys; from vinecore._utils.atomic import replacing\n"
        f"signal.signal(signal.{name}, signal.SIG_DFL)\n"  # nohup would have it ignored.
        "with replacing(sys.argv[1]) as first, replacing(sys.argv[1] + '2') as second:\n"
        "    first.write_text('half'), second.write_text('half')\n"
        f"    signal.raise_signal(signal.{name})"
    )
    assert subprocess.call([sys.executable, "-c", script, path]) == -getattr(signal, name)
    assert path.read_text() == "earlier" and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("handler", [signal.SIG_DFL, signal.SIG_IGN, print])
def test_the_programs_own_way_of_ending_stays(tmp_path, handler):
    before = signal.signal(signal.SIGTERM, handler)
    with replacing(tmp_path / "out.csv") as temporary:
        temporary.touch()
        during = signal.getsignal(signal.SIGTERM)
    assert signal.signal(signal.SIGTERM, before) is handler
    assert (during is handler) == (handler is not signal.SIG_DFL)
