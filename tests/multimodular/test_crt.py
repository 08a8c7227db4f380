"""The primes, and the integers from their residues."""

from itertools import islice
from math import prod

import sympy
from flint import fmpz
from hypothesis import example, given
from hypothesis import strategies as st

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
