import ctypes
import os
import sys
from types import SimpleNamespace

import pytest
from processes import python, real_memory

from khopflint.machine import system

MiB, GiB = 1 << 20, 1 << 30


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Makes the kernel's files for 16 cores and 64 GiB, given the process's cgroups and theirs."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)

    def make(groups, files):
        files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
        files |= {"proc/self/cgroup": groups, "proc/meminfo": f"MemAvailable: {64 * MiB} kB"}
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(os.fsencode(f"{text}\n"))
        return tmp_path

    return make


@pytest.mark.parametrize(
    ("groups", "files", "room"),
    [
        pytest.param("0::/", {"memory.max": "max", "memory.current": GiB}, 64 * GiB, id="no limit"),
        pytest.param(
            "0::/",
            {
                "memory.max": 8 * GiB,
                "memory.current": 8 * GiB - 50 * MiB,
                "memory.stat": f"anon {256 * MiB}\nactive_file {7 * GiB}\n"
                f"inactive_file {618 * MiB}\nslab_reclaimable {100 * MiB}",
            },
            8 * GiB - 256 * MiB,
            id="page cache",
        ),
        pytest.param(
            "5:cpu:/x\n4:memory:/docker/1f\n0::/",
            {
                "memory/memory.limit_in_bytes": 900,
                "memory/memory.usage_in_bytes": 800,
                "memory/memory.stat": "total_active_file 400\ntotal_inactive_file 50",
            },
            550,
            id="version 1, seen from inside",
        ),
        pytest.param(
            "0::/a", {"a/memory.max": "max", "a/memory.high": 700, "a/memory.current": 100}, 600
        ),
        pytest.param(
            "0::/é:1/inner",
            {
                "é:1/inner/memory.max": 900,
                "é:1/inner/memory.current": 100,
                "é:1/memory.max": 500,
                "é:1/memory.high": 800,
                "é:1/memory.current": 400,
            },
            100,
            id="nested",
        ),
    ],
)
def test_the_room_in_a_container(machine, groups, files, room):
    assert system.free_memory(machine(groups, files)) == room


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/a/b", {"a/b/cpu.max": "250000 100000"}, 3),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "400000 100000"}, 4),
        ("0::/a", {"other/cpu.max": "100000 100000"}, 16),
        ("1:cpu,cpuacct:/a", {"cpu/a/cpu.cfs_quota_us": 20, "cpu/a/cpu.cfs_period_us": 10}, 2),
        ("1:cpu:/docker/1f", {"cpu/cpu.cfs_quota_us": 50, "cpu/cpu.cfs_period_us": 10}, 5),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 10}, 16),
    ],
)
def test_the_cores_under_a_quota(machine, groups, files, cores):
    assert system.cores(machine(groups, files)) == cores


def test_windows_is_asked_for_its_free_memory(tmp_path, monkeypatch):
    class Status(ctypes.Structure):  # MEMORYSTATUSEX
        _fields_ = (
            *((name, ctypes.c_uint32) for name in ("dwLength", "dwMemoryLoad")),
            *(
                (f"ull{amount}{kind}", ctypes.c_uint64)
                for kind in ("Phys", "PageFile", "Virtual")
                for amount in ("Total", "Avail")
            ),
            ("ullAvailExtendedVirtual", ctypes.c_uint64),
        )

    def answer(words):
        status = Status.from_buffer(words)
        status.ullAvailPhys, status.ullAvailPageFile = 40 * GiB, 50 * GiB
        status.ullAvailVirtual = 1 << 47
        return status.dwLength == ctypes.sizeof(Status)

    kernel = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=answer))
    with monkeypatch.context() as patch:
        patch.setattr(ctypes, "windll", kernel, raising=False)
        patch.setattr(sys, "platform", "win32")
        room = system.free_memory(tmp_path)
    assert room == 40 * GiB


@real_memory
def test_a_program_may_have_any_name():
    """The kernel cuts the name at 15 bytes, here in the middle of a letter."""
    output = python("""
import resource
from khopflint.machine import system
with open("/proc/self/comm", "wb") as name:
    name.write("\\u03bb".encode() * 10)
limit = system.process_size("VmSize") + 10**8
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
print(system.process_size("VmRSS"), system.free_address_space())
""")
    resident, room = map(int, output.split())
    assert resident > 10**6
    assert 9 * 10**7 < room <= 10**8
