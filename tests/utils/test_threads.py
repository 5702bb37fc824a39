import threading
import time

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from vinecore._utils.threads import thread_map


def blas_threads(_=None):
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.skipif(not blas_threads(), reason="this BLAS has no thread pool to limit")
def test_blas_is_serial_inside_and_as_the_user_set_it_afterwards():
    with threadpool_limits(2):
        before = blas_threads()
        nested = thread_map(lambda _: thread_map(blas_threads, range(2), 2), range(4), 2)
        assert nested == [[{1}, {1}]] * 4
        with pytest.raises(ZeroDivisionError):
            thread_map(lambda x: 1 / x, range(3), 2)
        assert blas_threads() == before


def test_ctrl_c_drops_the_work_that_has_not_begun(ctrl_c):
    begun = []

    def work(piece):
        begun.append(piece)
        if piece == 40:
            ctrl_c()
        time.sleep(0.01)

    with pytest.raises(KeyboardInterrupt):
        thread_map(work, range(1000), 2)
    assert len(begun) < 1000


def test_a_nested_map_stays_on_its_callers_thread():
    def inner_threads(_):
        return set(thread_map(lambda _: threading.get_ident(), range(4), 2)) - {
            threading.get_ident()
        }

    assert inner_threads(None)
    assert not any(thread_map(inner_threads, range(3), 2))
