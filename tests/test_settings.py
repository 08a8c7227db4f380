"""What the caller has set for NumPy, SciPy, `decimal` or the standard streams changes nothing."""

import decimal
import io
import sys
from contextlib import contextmanager
from fractions import Fraction as F

import numpy as np
import pytest
from matplotlib.figure import Figure
from processes import python
from scipy import special

import khopflint as kf


def curve(plot, *arguments, **more):
    ax = plot(*arguments, size=200, random_state=1, ax=Figure().subplots(), **more)
    return [line.get_xydata().tolist() for line in ax.lines]


def answers():
    two, three = kf.HopCount(2, 1.5, 1, 10), kf.HopCount(3, 2, 1, [2, 5])
    road, dense = kf.HopCount(4, 2.5, 1, 3), kf.HopCount(3, 2, 1, 2000)
    points = np.array([0.123456789012345, 0.7, 1.7], np.float32)
    return [
        [two.cdf(3), two.tail(500), three.pmf(4), three.normal_distance(), two.normal_limit()],
        [road.tail(20, size=500, random_state=1), road.cdf_bounds(9, 6)],
        [dense.outage_probability(), dense.edgeworth().pdf(np.inf)],
        [kf.HopCount(3, 2.4, 1, kf.Density([0, 3000])).outage_probability()],
        [kf.HopCount(2, np.float64(1) / 3).distance, kf.HopCount(2, points[0]).distance],
        [kf.count_paths(points, 2, "1.12345679", 1), kf.count_paths([5e-324, 1], 2, 1.5, 1)],
        [kf.cumulant(3, 9).to_numpy()(tau=[1e-200, 1e200], lam=1).tolist()],
        curve(kf.plot_against_distance, 3, "mean"),
        curve(kf.plot_against_tau, 3),
        curve(kf.plot_histogram, two),
        curve(kf.plot_normal_limit, 3, [2, 9]),
    ]


@contextmanager
def strict_decimals():
    with decimal.localcontext() as context:
        context.prec, context.Emin = 2, -5
        context.traps.update(dict.fromkeys(context.traps, True))
        yield


@pytest.mark.parametrize(
    "setting",
    [
        lambda: np.errstate(all="raise"),
        lambda: special.errstate(all="raise"),
        lambda: np.printoptions(legacy="1.13", precision=2),
        strict_decimals,
    ],
    ids=["NumPy's errors", "SciPy's errors", "NumPy's printing", "decimal"],
)
def test_the_answers_are_the_same_and_the_settings_stay(setting):
    def settings():
        return np.geterr(), special.geterr(), np.get_printoptions(), repr(decimal.getcontext())

    with setting():
        before = settings()
        found = answers()
        assert settings() == before
    np.testing.assert_equal(found, answers())


def test_a_float_keeps_all_its_digits_in_the_legacy_print_mode():
    with np.printoptions(legacy="1.13"):
        read = [kf.Polynomial(kind(1) / kind(3)) for kind in (np.float64, np.float32, np.float16)]
    assert read == [F("0.3333333333333333"), F("0.33333334"), F("0.3333")]


def test_the_first_use_loads_scipy_under_any_setting():
    script = (
        "import numpy, khopflint as kf; numpy.seterr(all='raise'); print(kf.HopCount(2, 1).sf(-1))"
    )
    assert python(script) == "1.0\n"


class Broken(io.StringIO):
    def write(self, text):
        raise BrokenPipeError

    def flush(self):
        raise BrokenPipeError


def closed():
    stream = io.TextIOWrapper(io.BytesIO())
    stream.close()
    return stream


@pytest.mark.parametrize("stream", [lambda: None, closed, Broken], ids=["none", "closed", "broken"])
def test_a_bar_that_cannot_be_drawn_costs_no_result(monkeypatch, stream):
    monkeypatch.setattr("khopflint.runtime.progress._DELAY", 0)
    monkeypatch.setattr(sys, "stderr", stream())
    runtime = kf.Runtime(progress=True)
    assert kf.cumulant(4, 30, runtime=runtime) == kf.cumulant(4, 30)
    assert (
        kf.HopCount(3, 2, runtime=runtime).rvs(9, 1).tolist()
        == kf.HopCount(3, 2).rvs(9, 1).tolist()
    )
