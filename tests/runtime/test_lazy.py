"""One call that takes long holds up no other thread, and no forked child."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import pytest
from processes import PATIENCE, linux

import khopflint as kf
from khopflint.runtime.lazy import lazy
from khopflint.stats import summary


def describe():
    return kf.HopCount(3, 2, 1, 1).describe()["mean"]


@contextmanager
def a_describe_that_waits(monkeypatch):
    """Keep a thread inside a lazy attribute of a `Summary` for as long as this block runs."""
    inside, released, find = Event(), Event(), summary.order_in_reach

    def waiting(*arguments):
        if not inside.is_set():
            inside.set()
            assert released.wait(2 * PATIENCE)
        return find(*arguments)

    monkeypatch.setattr(summary, "order_in_reach", waiting)
    with ThreadPoolExecutor(2) as pool:
        slow = pool.submit(describe)
        try:
            assert inside.wait(PATIENCE)
            yield pool
        finally:
            released.set()
    assert slow.result() == 0.5


def test_another_thread_does_not_wait(monkeypatch):
    with a_describe_that_waits(monkeypatch) as pool:
        assert pool.submit(describe).result(PATIENCE) == 0.5


@linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_does_not_hang(monkeypatch):
    with a_describe_that_waits(monkeypatch), multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(kf.HopCount(3, 2).describe).get(PATIENCE)["mean"] == 0.5


def test_a_value_is_computed_once_for_each_instance():
    class Box:
        @lazy
        def content(self):
            return []

    one, other = Box(), Box()
    assert one.content is one.content is not other.content
