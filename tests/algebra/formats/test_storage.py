import json
from fractions import Fraction as F
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import polynomials

import khopflint as kf

FIXTURES = Path(__file__).parents[2] / "fixtures"
STORED = (FIXTURES / "polynomial-v1.json").read_text()


def whole(p):
    return p.variables, p.terms(), p.chamber, p.question


@given(polynomials)
def test_round_trip(p):
    assert whole(kf.Polynomial.from_json(p.to_json())) == whole(p)


def test_version_1_files_open():
    assert whole(kf.from_json(STORED)) == (
        ("t1", "τ2"),
        {(2, 0): F(1, 2), (3, 0): F(1, 6), (2, 1): F(1, 2), (2, 2): F(1, 4)},
        (("t1", "τ2"),),
        {"quantity": "joint_moment", "k": 3, "taus": ["t1", "τ2"], "powers": [1, 1], "lam": ["1"]},
    )
    table = kf.from_json((FIXTURES / "table-v1.json").read_bytes())
    assert [p(tau=1, lam=1) for p in table] == [0, F(1, 2), F(7, 6), F(17, 4)]
    assert [p.question["n"] for p in table] == [0, 1, 2, 3]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_saved_again_by_other_tools(encoding, ending):
    text = json.dumps(json.loads(STORED), indent=3, sort_keys=True, ensure_ascii=False)
    saved = text.replace("\n", ending).encode(encoding)
    assert whole(kf.from_json(saved)) == whole(kf.from_json("\ufeff" + STORED))


def changed(**entries):
    return json.dumps(json.loads(STORED) | entries)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("tau**2/2", "not JSON"),
        (b"\x89PNG\r\n", "not UTF-8"),
        ('{"name": "something"}', "not a khopflint result"),
        ("[1, 2]", "not a khopflint result"),
        pytest.param("[" * 10**6, "nested", id="nested"),
        pytest.param('{"version": ' + "1" * 5000 + "}", "huge", id="huge"),
        (changed(version=2), "newer"),
        (changed(version="1"), "version"),
        (changed(variables=["t1", "t1"]), "twice"),
        (changed(variables=["t1", "a b"]), "names"),
        (changed(terms=[[[1], "1"]]), "not a term"),
        (changed(terms=[[[1, -1], "1"]]), "not a term"),
        (changed(terms=[[[1, 1], 0.5]]), "as text"),
        (changed(terms=[[[1, 1], "1/0"]]), "as text"),
        (changed(terms=[[[1, 1], "1"], [[1, 1], "2"]]), "same exponents"),
        (changed(chamber=[["t1", "t9"]]), "t9"),
        (changed(question=json.loads('{"a":' * 50 + "1" + "}" * 50)), "nested"),
        (STORED.replace('"terms"', '"terms": [], "terms"'), "twice"),
        (kf.to_json([]), "table"),
        (None, "text or bytes"),
    ],
)
def test_a_bad_file_gets_its_cause(text, cause):
    with pytest.raises(kf.InputError, match=cause):
        kf.Polynomial.from_json(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_every_cut_is_noticed(encoding):
    content = STORED.strip().encode(encoding)
    for length in range(len(content)):
        with pytest.raises(kf.InputError, match=r"cut short|empty"):
            kf.from_json(content[:length])


junk = st.recursive(
    st.none() | st.booleans() | st.integers() | st.sampled_from(["t1", "1/2", ""]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("format"), inner),
)


@given(st.sampled_from(sorted(json.loads(STORED))), junk)
def test_any_damage_is_an_input_error_or_a_sound_result(key, value):
    try:
        p = kf.from_json(changed(**{key: value}))
    except kf.InputError:
        return
    assert whole(kf.from_json(p.to_json())) == whole(p)
