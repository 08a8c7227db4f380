"""The jobs whose checkpoints and results, as each release wrote them, are in its `archive`.

There is one for each kernel that was new in that release, for each way in which it lays out a
batch, and for each way to ask for it. Run with a release installed, and with that release's key in
`JOBS` as its argument, this script writes its archive.
"""

import shutil
import sys
from contextlib import redirect_stderr
from functools import partial
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import khopflint as kf
from khopflint.cli.main import main


def archive(release):
    return Path(__file__).parent / f"fixtures/checkpoints-{release}.zip"


def road(method, n, *setting, runtime, **relays):
    values = getattr(kf.HopCount(*setting, runtime=runtime, **relays), method)(n)
    return list(map(kf.Polynomial, values))


def command(line, runtime):
    """Of the runtime, the command can take only the checkpoint folder."""
    with TemporaryDirectory() as folder:
        answer = Path(folder, "answer.json")
        options = ["--checkpoint", str(runtime.checkpoint), "--format", "json", "-o", str(answer)]
        with redirect_stderr(StringIO()) as messages:
            if main(line.split() + options):
                raise kf.KhopflintError(messages.getvalue())
        return kf.from_json(answer.read_bytes())


STEPS = kf.Density.steps([0, "3/4", "8/5", 2, 4], [2, 5, 5, 1])

FIRST = {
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

SECOND = {
    "every-piece": partial(kf.piecewise_cumulant, 4, 5),
    "piece-moment": partial(kf.piecewise_moment, 3, 20, between=(1, 2), lam=2),
    "piece-cumulant": partial(kf.piecewise_cumulant, 3, 24, between=(0, 1), radius=2),
    "two-paths": partial(kf.piecewise_cumulant, 20, 2, between=(2, 3)),
    "road-constant": partial(road, "cumulants", 9, 4, 250, 100, "0.03"),
    "road-high-order": partial(road, "cumulants", 40, 3, 1.5, 1, 2),
    "road-variance": partial(road, "cumulants", 2, 12, 2.5, 1, 3),
    "road-first-radius": partial(road, "moments", 2, 5, 0.5, 1, 3),
    "road-knot": partial(road, "moments", 4, 5, 2, 1, 3),
    "road-nodes": partial(road, "cumulants", 6, 4, 2.5, nodes=12, length=4),
    "road-nodes-last-radius": partial(road, "cumulants", 20, 4, 3.5, nodes=40),
    "road-steps": partial(road, "cumulants", 5, 4, 2.5, 1, STEPS),
    "road-steps-in-lenses": partial(road, "moments", 5, 3, 2.25, 1, STEPS),
    "road-equal-steps": partial(
        road, "moments", 30, 3, 1.5, 1, kf.Density.steps([0, 0.2, 2], [2, 2])
    ),
    "road-polynomial": partial(road, "moments", 5, 4, 2.5, 1, kf.Density([1, "1/3"])),
    "road-lenses": partial(road, "cumulants", 14, 4, 3.5, 1, [2, 3, 4]),
    "road-polynomial-lenses": partial(road, "cumulants", 5, 3, 2.4, 1, kf.Density([0, 6])),
    "road-polynomial-variance": partial(road, "cumulants", 2, 4, 3.4, 1, kf.Density([1, 6])),
    "command-pieces": partial(command, "moment -k 3 -n 6 --all --distance t"),
    "command-number": partial(command, "cumulant -k 3 -n 40 --distance 1.5 --lam 2"),
    "command-moment": partial(command, "moment -k 4 -n 7 --distance 2.5 --lam 3"),
    "command-all": partial(command, "cumulant -k 4 -n 6 --all --distance 2.5 --lam 3"),
    "command-named-density": partial(command, "cumulant -k 4 -n 6 --distance 2.5"),
    "command-knot": partial(command, "cumulant -k 5 -n 4 --distance 3 --lam 3"),
    "command-last-knot": partial(command, "cumulant -k 4 -n 5 --distance 3 --lam 3"),
    "command-last-radius": partial(command, "cumulant -k 4 -n 24 --distance 3.5 --lam 3"),
    # The pointwise kernel takes these now, unless the folder has the release's batches.
    "many-hops": partial(kf.cumulant, 14, 6),
    "many-hops-moments": partial(kf.moments, 14, 6, tau=1, lam=1),
    "many-hops-density": partial(kf.cumulant, 14, 6, lam=kf.Density([0, 2])),
    "many-hops-numeric-density": partial(kf.moment, 14, 6, tau=1, lam=kf.Density([1, 2])),
    "many-hops-road": partial(road, "cumulants", 6, 14, 13.5, 1, 3),
}

THIRD = {
    "pointwise": partial(kf.cumulant, 14, 6),
    "pointwise-narrow": partial(kf.moments, 18, 8, tau=1, lam=1),
    "pointwise-near-the-switch": partial(kf.cumulant, 9, 10, tau=1, lam=1),
    "pointwise-density": partial(kf.cumulant, 22, 4, lam=kf.Density([0, 2])),
    "pointwise-road": partial(road, "cumulants", 6, 14, 13.5, 1, 3),
    "univariate-near-the-switch": partial(kf.cumulant, 8, 12, tau=1, lam=1),
    "all-orders-for-one": partial(kf.moment, 4, 45, tau=1, lam=1),
    "prime-divides-the-rates": partial(kf.cumulant, 3, 9, tau=1, lam=[1, 2**52 - 48]),
    "truncated-two-paths": partial(kf.piecewise_cumulant, 20, 2, between=(2, 3)),
    "truncated-from-the-source": partial(kf.piecewise_cumulants, 14, 2, between=(0, 4)),
    "truncated-before-the-last-cell": partial(kf.piecewise_cumulant, 4, 2),
    "truncated-road": partial(road, "cumulants", 2, 24, 2.5, 1, 3),
    "truncated-at-a-knot": partial(road, "cumulants", 2, 16, 3, 1, 3),
    "whole-two-paths": partial(kf.piecewise_cumulant, 12, 2, lam=1),
    "moments-of-a-piece": partial(road, "cumulants", 3, 50, 0.41, 1, 3),
    # These get sweeps at points now, unless the folder has the release's batches.
    "two-names": partial(kf.cumulant, 14, 6, tau=1, lam=["a"] * 6 + [1] * 7),
    "names-and-numbers": partial(kf.moments, 4, 14, tau=1, lam=[1, "a", 10**6]),
    "a-rate-for-each-lens": partial(kf.cumulant, 22, 5, tau=1, lam=range(1, 22)),
    "road-with-a-density-for-each-lens": partial(
        road, "cumulants", 4, 30, 29.5, 1, [*range(9, 38)]
    ),
}

# Two releases have the version 0.2.0. The later one is named by its commit.
JOBS = {"0.1.0": FIRST, "0.2.0": SECOND, "3945962": THIRD}

if __name__ == "__main__":
    [release] = sys.argv[1:]
    with TemporaryDirectory() as top:
        for name, job in JOBS[release].items():
            result = job(runtime=kf.Runtime(checkpoint=Path(top, name)))
            Path(top, name, "result.json").write_text(kf.to_json(result))
        shutil.make_archive(str(archive(release).with_suffix("")), "zip", top)
