"""A wrong residue from any kernel is an error, and never a wrong result."""

import json
import struct
from functools import partial

import pytest
from tampering import replace_payload

import khopflint as kf

STEPS = kf.Density.steps([0, 75, 500], [0.02, 0.05])


def road(k, distance, density, n, runtime):
    return kf.HopCount(k, distance, 100, density, runtime=runtime).moments(n)


JOBS = {
    "univariate, one batch": partial(kf.cumulant, 4, 8),
    "univariate": partial(kf.cumulant, 4, 30),
    "univariate, from sets of paths": partial(kf.cumulants, 4, 18),
    "three hops": partial(kf.moments, 3, 40),
    "multivariate": partial(kf.moment, 4, 8, lam=["a", 2, "b"]),
    "endpoints": partial(kf.joint_cumulant, 4, ["1/3", "1/2", 1], powers=[5, 4, 3], lam=2),
    "sparse": partial(kf.joint_cumulant, 3, ["s", 2], powers=[7, 5], lam=kf.Density(["a", 1])),
    "fold": partial(kf.piecewise_cumulant, 4, 4, between=(2, 3)),
    "fold by phases": partial(road, 4, 250, STEPS, 4),
    "two paths": partial(kf.piecewise_cumulant, 12, 2, between=(9, 10)),
    "two paths, cut": partial(road, 20, 240, 0.05, 2),
}


@pytest.mark.parametrize("name", JOBS)
def test_the_last_integer_with_one_wrong_residue(name, tmp_path):
    job = partial(JOBS[name], runtime=kf.Runtime(checkpoint=tmp_path))
    right, files = job(), list(tmp_path.iterdir())
    assert files
    for path in files:
        saved = path.read_bytes()
        _, header, payload = saved.split(b"\n", 2)
        count = struct.unpack("<Q", payload[-8:])[0] if name == "sparse" else len(payload) // 32
        for lane, prime in enumerate(json.loads(header)["batch"]):
            wrong, place = bytearray(payload), 32 * (count - 1) + 8 * lane
            [residue] = struct.unpack_from("<Q", wrong, place)
            struct.pack_into("<Q", wrong, place, (residue + 1) % prime)
            replace_payload(path, wrong)
            with pytest.raises(kf.KhopflintError, match="empty checkpoint folder") as error:
                job()
            assert error.type is kf.KhopflintError  # a refusal would be passed over in `describe`
        path.write_bytes(saved)
    assert job() == right
