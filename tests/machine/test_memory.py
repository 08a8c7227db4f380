import threading

import pytest

import khopflint as kf
from khopflint.machine import memory, system


@pytest.fixture
def machine(monkeypatch):
    """A system whose free memory is `machine.free`, and which counts how often it is asked."""

    class Machine:
        free, looks = 10**8, 0

        def free_memory(self):
            self.looks += 1
            return self.free

    machine = Machine()
    monkeypatch.setattr(system, "free_memory", machine.free_memory)
    return machine


def test_a_cap_replaces_the_figure_of_the_system(machine):
    with memory.capped(10**12):
        memory.require(10**12, "this")
        assert (memory.available(), machine.looks) == (10**12, 0)
    with pytest.raises(kf.ResourceLimitError, match=r"for this .it needs about 1 TB"):
        memory.require(10**12, "this")


def test_a_cap_holds_for_small_sizes_and_counts_what_is_drawn():
    drawn = [0]
    with memory.capped(1000, lambda: drawn[0]):
        memory.require(1000, "this")
        drawn[0] = 600
        with pytest.raises(kf.ResourceLimitError, match=r"400 bytes is available.*max_memory"):
            memory.require(401, "this")


def test_caps_nest_and_keep_to_their_thread(machine):
    seen = []
    with memory.capped(5):
        for inner in (None, 7):
            with memory.capped(inner):
                seen.append(memory.available())
        seen.append(memory.available())
        other = threading.Thread(target=lambda: seen.append(memory.available()))
        other.start()
        other.join()
    assert seen == [5, 7, 5, 9 * 10**7]


@pytest.mark.parametrize("size", [10**3, 10**6, 8 * 10**6, 3 * 10**7])
def test_small_requests_add_up_and_are_refused_before_memory_ends(machine, size):
    def fill():
        while machine.free >= 0:
            memory.require(size, "this")
            machine.free -= size

    for _ in range(2):  # a refusal makes no new room
        with pytest.raises(kf.ResourceLimitError):
            fill()
    assert machine.free >= 0
    assert machine.looks < 16
