import email.utils
import socket
import threading
import time

import pytest

from tests.datasets.dwd_server import Archive
from vinecore.datasets import dwd_archive


class Pauses(threading.Event):
    """Notes each pause in place of waiting, and may act during the first."""

    def __init__(self, act=lambda: None):
        super().__init__()
        self.seconds, self.act = [], act

    def wait(self, timeout=None):
        if not self.seconds:
            self.act()
        self.seconds.append(timeout)


@pytest.fixture
def server():
    archive = Archive()
    archive.files["/historical/a"] = b"content"
    yield archive
    archive.stop()


def download(server, pauses):
    return dwd_archive._download(server.address + "a", bytes, pauses)


def test_a_refused_connection_is_tried_again(server):

    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        server.address = f"http://127.0.0.1:{closed.getsockname()[1]}/historical/"
        with pytest.raises(dwd_archive.Offline):
            download(server, pauses := Pauses())
        assert len(pauses.seconds) == 2 and 0.3 < sum(pauses.seconds) < 1

        def answer_once():
            closed.listen()
            threading.Thread(target=lambda: server.process_request(*closed.accept())).start()

        assert download(server, Pauses(answer_once)) == b"content"


def test_a_busy_server_is_given_the_time_that_it_asks_for(server):
    soon = email.utils.formatdate(time.time() + 30, usegmt=True)
    server.faults["/historical/a"] = [(408, "7"), (429, soon)]
    assert download(server, pauses := Pauses()) == b"content"
    assert pauses.seconds[0] == 7 and 2 < pauses.seconds[1] <= 30

    server.faults["/historical/a"] = [(429, "3600")]
    with pytest.raises(dwd_archive.ArchiveError, match="asks to wait 3600 s"):
        download(server, Pauses())
