"""Running khopflint in other processes."""

import subprocess
import sys
import time

COMMAND = [sys.executable, "-m", "khopflint"]
PATIENCE = 60  # seconds; a guard against hanging, not a measure of speed


def python(code, **options):
    """The output of a script that must succeed."""
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=PATIENCE, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)
