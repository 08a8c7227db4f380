"""What the release stored opens whole, and equals what the same calls give today."""

import pickle
import runpy
from dataclasses import astuple, replace
from fractions import Fraction as F
from pathlib import Path

import pytest

import khopflint as kf

FOLDER = Path(__file__).parent.parent / "fixtures/release-0.1.0"
WRITER = runpy.run_path(str(FOLDER / "write.py"))


def test_json():
    text = (FOLDER / "results.json").read_text()
    today = list(WRITER["results"]().values())
    assert kf.from_json(text) == today
    assert kf.to_json(kf.from_json(text)) == kf.to_json(today) == text.strip()


@pytest.mark.parametrize("protocol", WRITER["PROTOCOLS"])
def test_pickles(protocol):
    old = pickle.loads((FOLDER / f"protocol-{protocol}.pickle").read_bytes())
    today = WRITER["objects"]()
    for name in WRITER["results"]():
        assert old[name].to_json() == today[name].to_json()
    for name in ("Density", "Runtime", "Estimate"):
        assert (old[name], hash(old[name])) == (today[name], hash(today[name]))
        assert (astuple(old[name]), replace(old[name])) == (astuple(today[name]), today[name])
    assert (old["Density"].coefficients, old["Density"].edges) == ((1, F(-1, 2), "c"), ())
    assert old["Estimate"].fits
    means = {"constant": F(9, 2), "stretches": F(1, 2), "polynomial": F(10449, 1250)}
    for name, mean in means.items():
        assert (repr(old[name]), old[name].mean()) == (repr(today[name]), mean)
