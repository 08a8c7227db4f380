import json
import pickle

import pytest
import sympy

import khopflint as kf


def test_names_work_as_keywords():
    assert kf.mean(2, tau="τ", lam="ϕ")(τ=2, ϕ=3) == 6
    assert kf.mean(2, tau=sympy.Symbol("self"), lam="lambda")(self=2, **{"lambda": 3}) == 6


def test_subscripts_are_part_of_a_name():
    p = kf.mean(3, tau=1, lam=["λ₁", "λ₂"])
    assert p.variables == ("λ1", "λ2")
    assert p(λ1=2, λ2=3) == p(**{"λ₁": 2, "λ₂": 3}) == 3


@pytest.mark.parametrize(
    "call",
    [
        lambda: kf.mean(3, lam=["ℓ", "l"]),
        lambda: kf.mean(3, lam=["λ₁", "λ1"]),
        lambda: kf.mean(3, tau="ℓ", lam="l"),
        lambda: kf.mean(3, lam=[kf.Density([1, "ℓ"]), "l"]),
        lambda: kf.Density(["ℓ", "l"]),
        lambda: kf.moments_from_cumulants([0, "ℓ", "l"]),
        lambda: kf.joint_moment(3, sympy.symbols("ℓ l")),
        lambda: kf.chaos_kernel(3, [1, 2], points=["ℓ", "l"]),
        lambda: kf.mean(3, lam="l")(tau=1, **{"ℓ": 1, "l": 2}),
    ],
)
def test_two_spellings_in_one_call_are_refused(call):
    with pytest.raises(kf.InputError, match=r"one name|two spellings"):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: kf.Polynomial("ℓ") + kf.Polynomial("l"),
        lambda: kf.mean(2, tau="l").subs(lam="ℓ"),
    ],
)
def test_two_spellings_that_meet_later_are_announced(call):
    with pytest.warns(kf.KhopflintWarning, match="are one name"):
        call()


def test_one_spelling_is_never_announced():
    p = kf.mean(3, tau=1, lam=["ℓ", kf.Density(["ℓ"])])
    assert p + kf.Polynomial("ℓ") - kf.Polynomial(p.variables[0]) == p
    assert pickle.loads(pickle.dumps(p)) == p
    assert json.loads(p.to_json())["variables"] == ["l"]
    assert b"names" not in pickle.dumps(kf.Density(["ℓ"]))
