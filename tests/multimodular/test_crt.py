"""The primes, and the integers from their residues."""

from itertools import islice
from math import prod

import pytest
import sympy
from flint import fmpz
from hypothesis import example, given
from hypothesis import strategies as st

import khopflint as kf
from khopflint.multimodular.crt import Residues
from khopflint.multimodular.primes import MAX_PRIMES, choose_batches, descending_primes


def residues(values, batches, denominator=1):
    payloads = [
        b"".join((x * pow(denominator, -1, p) % p).to_bytes(8, "little") for x in values for p in b)
        for b in batches
    ]
    return Residues(batches, payloads)


def test_there_are_enough_primes_and_they_are_the_largest():
    primes = list(islice(descending_primes(), MAX_PRIMES + 4000))
    assert len(set(primes)) == MAX_PRIMES + 4000
    assert list(primes[:20]) == sorted(sympy.primerange(primes[19], 2**52), reverse=True)
    assert fmpz(prod(primes)).bit_length() == 52 * len(primes)


@given(st.integers(1, 900), st.integers(0, 2**900))
@example(51, 1)
@example(831, 2**830)  # the primes' product just fills 13 limbs
def test_integers_up_to_the_bound(bits, any_value):
    values = [0, 1, 2**bits - 1, any_value % 2**bits]
    assert list(residues(values, choose_batches(5)).integers(0, 4, bits)) == values


@given(st.integers(1, 900), st.integers(1, 10**30), st.integers(0, 2**901))
def test_numerators_of_either_sign_up_to_the_bound(bits, denominator, any_value):
    values = [0, -1, 2**bits - 1, 1 - 2**bits, any_value % (2 ** (bits + 1) - 1) + 1 - 2**bits]
    known = residues(values, choose_batches(5, denominator), denominator)
    assert list(known.integers(0, 5, bits, True, denominator)) == values


def test_any_batches_will_do_and_long_runs_come_in_chunks():
    values = [pow(3, i, 2**600) for i in range(13_000)]
    known = residues(values, choose_batches(9)[::-3])
    assert len(list(known.chunks(1, len(values), 600))) > 1
    assert list(known.integers(1, len(values), 600)) == values[1:]


def forged(known, batch, word, change):
    payloads = list(known.payloads)
    old = payloads[batch]
    new = change(int.from_bytes(old[8 * word : 8 * word + 8], "little"))
    payloads[batch] = old[: 8 * word] + new.to_bytes(8, "little") + old[8 * word + 8 :]
    return Residues(known.batches, payloads)


@given(st.integers(415, 570), st.booleans(), st.integers(0, 11), st.integers(1, 2**51), st.data())
def test_with_a_spare_prime_every_wrong_residue_is_noticed(bits, negative, index, error, data):
    value, batches = data.draw(st.integers(0, 2**bits - 1)), choose_batches(3)
    prime = batches[index // 4][index % 4]
    known = residues([-value if negative else value], batches)
    wrong = forged(known, index // 4, index % 4, lambda r: (r + error) % prime)
    with pytest.raises(kf.KhopflintError, match="KHOPFLINT_SIMD=portable"):
        wrong.rebuild(0, 1, bits + 1, negative)


@pytest.mark.parametrize("bits", [5, 64, 155, 200])
@pytest.mark.parametrize(("negative", "sign"), [(False, 1), (True, 1), (True, -1)])
def test_an_integer_past_its_bound_is_not_wrapped(bits, negative, sign):
    for value in (sign * (2**bits + 1), -1)[: 2 - negative]:
        with pytest.raises(kf.KhopflintError):
            residues([value], choose_batches(1)).rebuild(0, 1, bits, negative)


def test_a_word_that_is_no_residue_and_a_short_batch_are_noticed():
    known = residues([1], choose_batches(1))
    with pytest.raises(kf.KhopflintError):
        forged(known, 0, 2, lambda r: r + 2**63).rebuild(0, 1, 207)
    with pytest.raises(kf.KhopflintError):
        known.rebuild(0, 2, 9)
