"""Each job here would run for far longer than a bar takes to appear, so only Ctrl-C ends it."""

import os
import select
import signal
import subprocess

import pytest
from processes import COMMAND, PATIENCE

pty = pytest.importorskip("pty")
termios = pytest.importorskip("termios")
fcntl = pytest.importorskip("fcntl")


def read_until(screen, words):
    shown = b""
    while words not in shown:
        assert select.select([screen], [], [], PATIENCE)[0]
        shown += os.read(screen, 4096)
    return shown


@pytest.mark.parametrize(
    "job",
    [
        "cumulant -k 3 -n 1500",
        "cumulant -k 4 -n 200 --threads 2",
        "cumulant -k 30 -n 8",
        "cumulant -k 60 -n 20 --leading",
        "cumulant -k 4 -n 36 --lam a --lam 1 --lam 1e50 --threads 1",
        "cumulant -k 4 -n 60 --lam a --lam b --lam c",
        "cumulant -k 26 -n 8 " + " ".join(f"--lam {j}" for j in range(1, 26)),
        "joint-moment -k 4 --tau 1 --tau 2 --power 40 --power 40",
        "cumulant -k 3 -n 220 --lam poly:1,2 --lam poly:2,1",
        "joint-cumulant -k 3 "
        + " ".join(f"--tau t{i}" for i in range(12))
        + " --method partitions",
        "cumulant -k 3 -n 140 --distance 1.5 --lam lam",
        "simulate -k 4 --distance 3.5 --density 1e6",
    ],
)
def test_a_long_job_shows_the_time_left_and_stops_on_ctrl_c(job):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, bytes([24, 0, 100, 0, 0, 0, 0, 0]))
    with subprocess.Popen(
        [*COMMAND, *job.split()],
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            shown = read_until(screen, b" left")
            process.send_signal(signal.SIGINT)
            shown += read_until(screen, b"Interrupted")
            assert process.wait(PATIENCE) == 130
            assert b"Traceback" not in shown
            assert process.stdout.read() == b""
        finally:
            process.kill()
            os.close(screen)
