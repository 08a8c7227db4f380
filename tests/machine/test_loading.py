"""Under `ulimit`, whatever needs NumPy or SciPy works, or refuses in one line."""

import os
import re

import pytest
from processes import python, real_memory, shell

pytestmark = real_memory

# As on a machine where nobody has tuned OpenBLAS.
UNTUNED = {name: value for name, value in os.environ.items() if not name.endswith("NUM_THREADS")}


@pytest.mark.parametrize(
    ("limit", "job"),
    [
        ("-v 256000", "describe -k 3 --distance 2.5"),
        ("-d 100000", "simulate -k 3 --distance 2.5"),
        ("-v 130000", "plot graph -k 3 --distance 2.5 -o graph.png"),
    ],
)
def test_a_command_without_room_refuses_in_one_line(limit, job, tmp_path):
    done = shell(f"ulimit {limit}; khopflint {job}", env=UNTUNED, cwd=tmp_path)
    assert done.returncode == 1
    assert re.fullmatch(
        f"Error: .*loading numpy.* MB more under `ulimit {limit[:2]}`\n", done.stderr
    )


@pytest.mark.parametrize(
    ("flag", "kind", "entry"), [("-v", "RLIMIT_AS", "VmSize"), ("-d", "RLIMIT_DATA", "VmData")]
)
def test_the_least_room_that_is_accepted_is_enough(flag, kind, entry):
    output = python(
        f"""
import os, resource
import khopflint as kf
from khopflint.machine import loading, system

def allow(room):
    resource.setrlimit(resource.{kind}, (system.process_size("{entry}") + room, -1))

allow(loading.SIZES["numpy"]["{flag}"] - 10**6)
for use in (lambda: kf.HopCount, kf.mean(3).to_numpy):
    try:
        use()
    except kf.ResourceLimitError:
        print("refused")
print(kf.cumulant(3, 2, tau=1, lam=1))
allow(sum(sizes["{flag}"] for sizes in loading.SIZES.values()) + 10**6)
print(kf.HopCount(3, 2, 1, 1).mean(), "OPENBLAS_NUM_THREADS" in os.environ)
""",
        env=UNTUNED,
    )
    assert output.split() == ["refused", "refused", "7/6", "1/2", "False"]


def test_an_extra_that_runs_out_of_room_is_not_called_missing(tmp_path):
    (tmp_path / "sympy.py").write_text("bytearray(10**10)")
    output = python(
        """
import resource
import khopflint as kf
resource.setrlimit(resource.RLIMIT_AS, (10**9, -1))
try:
    kf.mean(3).to_sympy()
except kf.ResourceLimitError as error:
    print(error)
""",
        cwd=tmp_path,
    )
    assert "loading sympy; allow more under `ulimit -v`" in output


@pytest.mark.parametrize("stack", [1_000_000, 1_700_000, 3_000_000])
def test_large_stacks_for_threads_stop_no_command(stack, command):
    jobs = ["describe -k 4 --distance 2.5 --density 3 --seed 1", "cumulant -k 4 -n 45"]
    script = "; ".join(f"khopflint {job}" for job in jobs)
    done = shell(f"ulimit -s {stack} || exit 77; ulimit -v 2000000; {script}", env=UNTUNED)
    if done.returncode == 77:
        pytest.skip("the hard limit on the stack is lower")
    assert (done.stdout, done.stderr) == ("".join(command(job)[1] for job in jobs), "")
