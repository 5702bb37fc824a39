import gc
import os
import signal
import socket
import threading

import pytest
from hypothesis import settings

from tests.paths import SHARED_DATA

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_configure(config):
    # No test may reach the real archive: point it at a port that is bound but not listening.
    closed = socket.socket()
    closed.bind(("127.0.0.1", 0))
    config.add_cleanup(closed.close)
    os.environ.setdefault("VINECORE_DWD", f"http://127.0.0.1:{closed.getsockname()[1]}/")


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("needs the station networks in ../shared/data")
    return SHARED_DATA


@pytest.fixture
def ctrl_c():
    """A function with which any thread presses Ctrl-C."""
    if not hasattr(signal, "pthread_kill"):
        pytest.skip("sends a POSIX signal")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    # Python drops an exception that is raised in a finaliser or a callback of the collector.
    gc.disable()
    yield lambda: signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    gc.enable()
    signal.signal(signal.SIGINT, previous)
