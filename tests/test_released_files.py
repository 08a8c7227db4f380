"""What a release stored opens whole, and equals what the same calls give today."""

import pickle
import runpy
from dataclasses import astuple, replace
from fractions import Fraction as F
from pathlib import Path

import pytest

import khopflint as kf

FIXTURES = Path(__file__).parent / "fixtures"
WRITERS = {
    release: runpy.run_path(f"{FIXTURES}/release-{release}/write.py")
    for release in ("0.1.0", "0.2.0", "3945962")
}
FIRST, SECOND, THIRD = WRITERS.values()


def unpickled(release, protocol):
    return pickle.loads((FIXTURES / f"release-{release}/protocol-{protocol}.pickle").read_bytes())


@pytest.mark.parametrize(("release", "writer"), WRITERS.items())
def test_json(release, writer):
    text = (FIXTURES / f"release-{release}/results.json").read_text()
    today = list(writer["results"]().values())
    assert kf.from_json(text) == today
    assert kf.to_json(kf.from_json(text)) == kf.to_json(today) == text.strip()


@pytest.mark.parametrize("protocol", FIRST["PROTOCOLS"])
def test_pickles_of_the_first_release(protocol):
    old, today = unpickled("0.1.0", protocol), FIRST["objects"]()
    for name in FIRST["results"]():
        assert old[name].to_json() == today[name].to_json()
    for name in ("Density", "Runtime", "Estimate"):
        assert (old[name], hash(old[name])) == (today[name], hash(today[name]))
        assert (astuple(old[name]), replace(old[name])) == (astuple(today[name]), today[name])
    assert (old["Density"].coefficients, old["Density"].edges) == ((1, F(-1, 2), "c"), ())
    assert old["Estimate"].fits
    means = {"constant": F(9, 2), "stretches": F(1, 2), "polynomial": F(10449, 1250)}
    for name, mean in means.items():
        assert (repr(old[name]), old[name].mean()) == (repr(today[name]), mean)


@pytest.mark.parametrize("protocol", SECOND["PROTOCOLS"])
def test_pickles_of_the_second_release(protocol):
    old, today = unpickled("0.2.0", protocol), SECOND["objects"]()
    assert kf.to_json(old["results"].values()) == kf.to_json(today["results"].values())
    for name, value in old["values"].items():
        assert (type(value), value) == (type(today["values"][name]), today["values"][name])
    assert all(value is getattr(kf, name) for name, value in old["names"].items())
    assert (old["error"].argument, str(old["error"])) == ("tau", "tau: it is negative")

    means = [F(207, 16), F(1, 2), F(10449, 1250), F(47891, 4800), F(1265, 128)]
    assert [h.mean() for h in old["counts"].values()] == means
    assert repr(old["counts"]) == repr(today["counts"])
    in_lenses, along_the_line = old["floats"]
    assert in_lenses(tau=1, lam=1) == pytest.approx(7 / 6)
    assert along_the_line(t=2.5, lam=3) == pytest.approx(62577 / 160)
    assert old["series"].cdf(81_000) == pytest.approx(today["series"].cdf(81_000), rel=1e-12)


@pytest.mark.parametrize("protocol", THIRD["PROTOCOLS"])
def test_pickles_of_the_third_release(protocol):
    old, today = unpickled("3945962", protocol), THIRD["objects"]()
    assert kf.to_json(old["results"].values()) == kf.to_json(today["results"].values())
    assert all(value is getattr(kf, name) for name, value in old["names"].items())
    assert (repr(old["count"]), old["count"].mean()) == (repr(today["count"]), F(207, 16))
    assert old["floats"](t=[2, 5], lam=1) == pytest.approx([7 / 6 + 2, 5])
    assert old["series"].cdf(81_000) == pytest.approx(today["series"].cdf(81_000), rel=1e-12)
