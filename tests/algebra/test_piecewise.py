"""The type, on functions that are known without an engine."""

import copy
import json
import pickle
import re
from fractions import Fraction as F
from itertools import accumulate
from math import comb, factorial
from pathlib import Path

import numpy as np
import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from sympy.parsing.mathematica import parse_mathematica

import khopflint as kf
from khopflint.algebra.parts import Pieces
from khopflint.algebra.piecewise import PiecewisePolynomial, wrap_pieces
from khopflint.algebra.rings import ring

t, lam = ring(2).gens()


def build(polys, knots, beyond=0, n=1):
    names, past = ("t", "lam"), None if beyond is None else ring(2).constant(beyond)
    knots = tuple(map(fmpq, knots))
    return wrap_pieces(Pieces(tuple(polys), knots, past, names, "t", frozenset(names), {"n": n}))


def mean(k):
    """λ^(k-1) times the density of a sum of k uniform variables."""
    terms = ((-1) ** j * comb(k, j) * (t - j) ** (k - 1) for j in range(k))
    return build([p * lam ** (k - 1) / factorial(k - 1) for p in accumulate(terms)], range(k + 1))


TENT = mean(2)
JUMP = build([1 + 0 * t], [0, fmpq(3, 10)])  # one hop
MIDDLE = build([lam * (2 - t)], [1, 2], None)
FAR = build([], [2], 1)
ALL = [TENT, JUMP, MIDDLE, FAR]


def test_values():
    assert [TENT(t=x, lam=3) for x in (0, "1/2", 1, 1.75, 2, 9)] == [0, F(3, 2), 3, F(3, 4), 0, 0]
    assert [JUMP(t=x) for x in (0, 0.3, "0.3000000000000000000001")] == [1, 1, 0]
    assert (MIDDLE(t=1, lam=1), MIDDLE(t=2, lam=1), FAR(t=3)) == (1, 0, 1)


@pytest.mark.parametrize(
    ("p", "point", "message"),
    [
        (TENT, {"t": -1, "lam": 1}, "t: .*negative"),
        (TENT, {"t": 5, "lam": -1}, "lam: .*negative"),
        (TENT, {"t": 1, "tau": 1}, "tau: .*not a variable"),
        (MIDDLE, {"t": 0.5, "lam": 1}, "t: .*outside 1 <= t <= 2.*between"),
        (MIDDLE, {"t": 2.5, "lam": 1}, "t: .*outside 1 <= t <= 2"),
        (FAR, {"t": 2}, "t: .*outside 2 < t,"),
    ],
)
def test_a_point_that_is_not_covered_is_refused(p, point, message):
    for function in (p, p.subs, p.to_numpy()):
        with pytest.raises(kf.InputError, match=f"^{message}"):
            function(**point)


def test_pieces_keep_to_their_intervals():
    assert [p.chamber for p in TENT.pieces] == [((0, "t", 1),), ((1, "t", 2),)]
    assert TENT.pieces[1] == kf.Polynomial("lam") * (2 - kf.Polynomial("t"))
    assert FAR.pieces == ()
    with pytest.raises(kf.InputError, match="outside the chamber 0 <= t <= 1"):
        TENT.pieces[0](t=2, lam=1)


def test_subs():
    p = TENT.subs(lam=4, t="x")
    assert (p.variables, p(x=1.5)) == (("x",), 2)
    assert p.question["subs"] == [{"lam": "4", "t": "x"}]
    at = TENT.subs(t=1.5)
    assert (at, at.variables, at.chamber) == (kf.Polynomial("lam") / 2, ("lam",), ())
    assert TENT.subs(t=7) == 0
    assert TENT.subs(t="lam", lam="t")(lam=1.5, t=4) == 2
    assert TENT.subs(lam="t")(t=1.5) == F(3, 4)
    assert FAR.subs(lam=2, t="x")(x=3) == 1
    with pytest.raises(kf.InputError, match="no value"):
        TENT(lam=1)


def test_text():
    assert str(TENT) == "t*lam  for 0 <= t <= 1\n2*lam - t*lam  for 1 <= t <= 2\n0  for 2 < t"
    assert repr(JUMP) == "<PiecewisePolynomial 1  for 0 <= t <= 3/10; 0  for 3/10 < t>"
    assert MIDDLE.mathematica() == "Piecewise[{{2*lam - t*lam, 1 <= t <= 2}}, Indeterminate]"
    assert JUMP.latex().splitlines() == [
        r"\begin{cases}",
        r"\displaystyle 1 & \text{for } 0 \le t \le 3/10 \\[1.5ex]",
        r"\displaystyle 0 & \text{for } 3/10 < t",
        r"\end{cases}",
    ]
    for shown in (repr(mean(40)), mean(40)._repr_latex_()):
        assert "terms not shown" in shown
        assert len(shown) < 15_000


@pytest.mark.parametrize("p", ALL)
def test_sympy_and_numpy_agree_with_the_exact_values(p):
    x, rate = sympy.symbols("t λ", positive=True)
    expression, function = p.to_sympy(rate, x), pickle.loads(pickle.dumps(p.to_numpy()))
    for distance in map(F, ("0", "3/10", "1/2", "1", "5/4", "2", "3")):
        found = expression.subs({x: distance, rate: 3})
        try:
            expected = p(t=distance, lam=3)
        except kf.InputError:
            assert found is sympy.nan
        else:
            assert found == expected == pytest.approx(function(t=float(distance), lam=3))


def test_floats_do_not_cancel_far_from_0():
    p, distances = mean(30), np.array([0.01, 7.3, 15, 22.5, 29.99])
    expected = [[float(p(t=F(x), lam=rate)) for x in distances] for rate in (1, 20)]
    np.testing.assert_allclose(p.to_numpy()(t=distances, lam=[[1], [20]]), expected, rtol=1e-13)
    assert np.isnan(TENT.to_numpy()(t=[np.nan, np.inf], lam=1)).tolist() == [True, False]


def test_equality_and_immutability():
    again = build([t * lam, lam * (2 - t)], [0, 1, 2], n=5)
    assert {TENT: "found"}[again] == "found"
    others = [*ALL, TENT.subs(t="x"), TENT.subs(t="lam", lam="t"), build([], [2]), TENT.pieces[0]]
    assert [others.count(p) for p in others] == [1] * len(others)
    TENT.question["n"] = 2
    assert TENT.question == {"n": 1}
    with pytest.raises(AttributeError, match="immutable"):
        TENT.pieces = ()
    with pytest.raises(TypeError, match="piecewise_moment"):
        PiecewisePolynomial()


@pytest.mark.parametrize("p", [*ALL, TENT.subs(t="λ", lam="t")])
def test_storage(p):
    table = kf.from_json(kf.to_json([p, kf.mean(2)]))
    assert table == [p, kf.mean(2)]
    for same in (
        table[0],
        PiecewisePolynomial.from_json(p.to_json()),
        pickle.loads(pickle.dumps(p)),
    ):
        assert (same, same.to_json()) == (p, kf.to_json(copy.deepcopy(p)))


def changed(**entries):
    return json.dumps(json.loads(TENT.to_json()) | entries)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (changed(version=3), "newer"),
        (changed(beyond=[[[1, 0], "1"]]), "not a number"),
        (changed(distance="x"), "distance"),
        (changed(knots=["0", "1"]), "knots"),
        (changed(knots=["0", "2", "1"]), "knots"),
        (changed(knots=["-1", "1", "2"]), "knots"),
        (changed(knots=[0, 1, 2]), "as text"),
        (changed(pieces=[[], 1]), "list of terms"),
        (changed(pieces=[], knots=["1"], beyond=None), "covers no distance"),
        (TENT.to_json().replace("beyond", "other"), "beyond"),
        (kf.mean(2).to_json(), "is a Polynomial; read it with khopflint.from_json"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_file_gets_its_cause(text, cause):
    with pytest.raises(kf.InputError, match=cause):
        PiecewisePolynomial.from_json(text)


junk = st.recursive(
    st.none() | st.integers() | st.sampled_from(["t", "1/2", ""]), st.lists, max_leaves=4
)


@given(st.sampled_from(sorted(json.loads(TENT.to_json()))), junk)
def test_any_damage_is_an_input_error_or_a_sound_result(key, value):
    try:
        p = kf.from_json(changed(**{key: value}))
    except kf.InputError:
        return
    assert kf.from_json(p.to_json()) == p


def test_a_version_1_file_opens():
    p = kf.from_json((Path(__file__).parent.parent / "fixtures/piecewise-v1.json").read_bytes())
    assert [piece.chamber for piece in p.pieces] == [((F(1, 2), "δ", 1),), ((1, "δ", F(3, 2)),)]
    assert (p.question["radius"], p.question["between"]) == ("1/2", ["3/5", "9"])
    assert (p(δ="5/4", lam=4), p(δ=2, lam=4)) == (F(7, 6), 0)  # the paper's variance at λτ = 1
    with pytest.raises(kf.InputError, match="outside 1/2 <= δ,"):
        p(δ="1/4", lam=4)


def test_a_far_piece_keeps_its_digits_in_every_float_form():
    p, truth = kf.piecewise_cumulant(10, 2, radius=250), kf.variance(10, tau=100, lam="0.02")
    assert f"{truth:.6g}" == "0.0308137"
    for result in (p, p.pieces[9], kf.from_json(p.pieces[9].to_json())):
        in_sympy = result.to_sympy(form="bernstein").subs({"t": 2400.0, "lam": 0.02})
        values = result.to_numpy()(t=2400, lam=0.02), float(in_sympy)
        assert values == pytest.approx([float(truth)] * 2, rel=1e-12)


def test_floats_beside_a_knot_that_is_no_float():
    p = kf.piecewise_moment(10, 1, radius="1/3", lam=1)
    t = 10 / 3 - np.array([0.1, 1e-7, 1e-14])
    np.testing.assert_allclose(p.to_numpy()(t=t), [float(p(t=F(x))) for x in t], rtol=1e-12)
    assert p.to_numpy()(t=10 / 3) == 0


@pytest.mark.parametrize("lam", ["lam", "2/7"])
def test_the_bernstein_form_is_the_same_function_without_a_minus(lam):
    p = kf.piecewise_cumulant(4, 3, radius="5/2", lam=lam)
    rows = zip(p.to_sympy(form="bernstein").args, p.to_sympy().args, strict=True)
    assert all((a.expr.expand(), a.cond) == (b.expr, b.cond) for a, b in rows)
    for piece in p.pieces:
        text = piece.mathematica(form="bernstein").removeprefix("ConditionalExpression[")
        formula = text.partition(",")[0]
        assert formula in p.mathematica(form="bernstein")
        assert "-" not in re.sub(r"\(t - [0-9/]+\)|\([0-9/]+ - t\)", "", formula)
        assert parse_mathematica(formula).expand() == piece.to_sympy()


@pytest.mark.parametrize("method", ["to_sympy", "mathematica"])
def test_a_form_that_does_not_apply(method):
    for result, form in [(TENT, "horner"), (TENT, None), (kf.variance(3), "bernstein")]:
        with pytest.raises(kf.InputError, match=r"^form: "):
            getattr(result, method)(form=form)
