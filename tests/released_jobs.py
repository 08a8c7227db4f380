"""The jobs whose checkpoints and results, as khopflint 0.1.0 wrote them, are in `ARCHIVE`.

There is one for each kernel of that release, and for each way in which it lays out a batch.
Run with that release installed, this script writes the archive.
"""

import shutil
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import khopflint as kf

ARCHIVE = Path(__file__).parent / "fixtures/checkpoints-0.1.0.zip"

JOBS = {
    "k3-cumulant": partial(kf.cumulant, 3, 50),
    "k3-moment": partial(kf.moment, 3, 36, tau="2/3", lam=5),
    "k3-cumulants": partial(kf.cumulants, 3, 25, tau=1, lam=2),
    "k3-moments": partial(kf.moments, 3, 26, tau=1, lam=1),
    "k3-unequal-cumulant": partial(kf.cumulant, 3, 30, lam=["2/3", 500]),
    "k3-unequal-moments": partial(kf.moments, 3, 8, lam=[1, 10**9]),
    "k3-named-cumulant": partial(kf.cumulant, 3, 25, tau=1, lam=["a", 2]),
    "k3-named-moment": partial(kf.moment, 3, 26, tau=1, lam=[1, "b"]),
    "k3-named-moments": partial(kf.moments, 3, 5, lam=["a", "b"]),
    "k4-cumulant": partial(kf.cumulant, 4, 30),
    "k4-moment": partial(kf.moment, 4, 26, tau="1/2"),
    "k4-cumulants": partial(kf.cumulants, 4, 18, tau=1, lam=1),
    "k4-unequal-moments": partial(kf.moments, 4, 7, lam=[2, 3, 10**6]),
    "k4-named-cumulants": partial(kf.cumulants, 4, 5, lam=["a", 1, 10**12]),
    "k4-named-moment": partial(kf.moment, 4, 6, tau=1, lam=[10**9, "b", 7]),
    "joint-numeric-moment": partial(kf.joint_moment, 3, ["1/3", 1], powers=[12, 9], lam="5/7"),
    "joint-numeric-cumulant": partial(kf.joint_cumulant, 4, ["1/9"] * 6 + [2] * 5, lam=[1, 2, 3]),
    "joint-named-moment": partial(kf.joint_moment, 4, ["1/50", 1], powers=[7, 6]),
    "joint-named-cumulant": partial(kf.joint_cumulant, 3, ["1/99", 1, 3], powers=[8, 6, 5]),
    "named-endpoints-moment": partial(kf.joint_moment, 3, ["s", "t"], powers=[5, 3], lam=10**6),
    "named-endpoints-cumulant": partial(kf.joint_cumulant, 4, ["1/999", "s", "t"], lam=10**9),
    "k3-density-cumulant": partial(kf.cumulant, 3, 14, lam=kf.Density([1, 2, 3])),
    "k3-density-moments": partial(kf.moments, 3, 9, tau="1/2", lam=kf.Density(["1/3", 20])),
    "k4-density-cumulants": partial(kf.cumulants, 4, 7, lam=kf.Density([1, 2, 3])),
    "k4-density-moment": partial(kf.moment, 4, 9, tau=2, lam=kf.Density([0, "5/2"])),
    "named-density": partial(kf.cumulant, 3, 5, lam=kf.Density(["a", 10**9])),
    # Past 256 primes the release put names in place of long numbers, if that seemed quicker.
    "long-rate-kept": partial(kf.cumulant, 3, 25, tau=1, lam=[3**320, 1]),
    "long-rate": partial(kf.cumulant, 3, 25, tau=1, lam=[3**900, 1]),
    "long-endpoint": partial(kf.joint_moment, 3, [1, 3**300], powers=[9, 7], lam=1),
}

if __name__ == "__main__":
    assert kf.__version__ == "0.1.0"
    with TemporaryDirectory() as top:
        for name, job in JOBS.items():
            result = job(runtime=kf.Runtime(checkpoint=Path(top, name)))
            Path(top, name, "result.json").write_text(kf.to_json(result))
        shutil.make_archive(str(ARCHIVE.with_suffix("")), "zip", top)
