import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from processes import python, real_memory
from strategies import fractions, polynomials

import khopflint as kf
from khopflint.algebra.rings import common_denominator
from khopflint.machine import memory

x, y = kf.Polynomial("x"), kf.Polynomial("y")
NAMES = [f"l{i}" for i in range(41)]


@pytest.mark.parametrize(
    "operation",
    [
        lambda: (x + y + 1) ** 10**6,
        lambda: (x**10**9) * x,
        lambda: (x**10**9)(x="1e9999"),
        lambda: (x**10**9 * y).subs(x="1e9999"),
        lambda: kf.moment_bound(12, 8, lam=NAMES[:11]),
        lambda: kf.moment_bound(12, 5000, lam=NAMES[:11]),
        lambda: kf.moment_bound(1000, 5000),
        lambda: kf.moment_bound(20, 8, lam=[kf.Density(NAMES[i : i + 2]) for i in range(19)]),
        lambda: kf.mean(42, lam=[kf.Density([name, f"{name}b"]) for name in NAMES]),
        lambda: kf.chaos_kernel(200, range(2, 200, 3)),
    ],
)
def test_what_would_exhaust_memory_is_refused(operation):
    with memory.capped(10**10), pytest.raises(kf.ResourceLimitError):
        operation()


@pytest.mark.parametrize(
    "operation",
    [
        *(lambda p: p + 1, lambda p: 1 - p, lambda p: -p, lambda p: 2 * p, lambda p: p / 3),
        *(lambda p: p * x, lambda p: p**2, lambda p: p.diff("x"), lambda p: p.subs(x="y")),
        *(lambda p: p(x="1/3"), lambda p: p(x="1/" + "3" * 99), str, kf.to_json),
        *(kf.Polynomial.terms, kf.Polynomial.to_flint, kf.Polynomial.to_numpy),
        lambda p: kf.moments_from_cumulants([0, p, 1]),
    ],
)
def test_every_operation_that_copies_is_checked(operation):
    p = (x + 1) ** 1000  # 90 kB of digits
    with memory.capped(90_000), pytest.raises(kf.ResourceLimitError):
        operation(p)


def test_one_denominator_lengthens_every_term():
    p, tiny = (x + 1) ** 1000, kf.Polynomial("1e-9999")
    with memory.capped(3_000_000):
        assert (p + 1 / tiny).degree() == 1000
        with pytest.raises(kf.ResourceLimitError):
            p + tiny


def test_nothing_is_refused_needlessly():
    assert (kf.cumulant(3, 60) ** 40).degree("tau") == 40 * 61
    p = q = (x + 1) ** 100
    with memory.capped(1_000_000):
        for _ in range(200):
            q = ((q + q) - q) * 3 / 3
    assert q == p


@settings(max_examples=20)
@given(st.lists(st.tuples(polynomials, fractions), max_size=4))
def test_the_carried_size_is_a_bound(steps):
    p = x
    for q, factor in steps:
        p = (p - q) * factor
    values = p._parts.poly.coeffs()
    denominator = common_denominator(values)
    assert p._size().denominator % denominator == 0
    assert p._size().bits >= sum((abs(c * denominator).p - 1).bit_length() for c in values)


@real_memory
@pytest.mark.parametrize("degree", [10_000, 2000])
def test_many_results_add_up_to_an_error_and_no_abort(degree):
    output = python(f"""
import resource
import khopflint as kf
resource.setrlimit(resource.RLIMIT_AS, (250_000_000, 250_000_000))
p = (kf.Polynomial("x") + 1) ** {degree}
try:
    [p + i for i in range(10_000)]
except kf.ResourceLimitError as error:
    print(error)
""")
    assert output.startswith("not enough memory for this sum")


def test_a_conversion_checks_each_product():
    p = (x + 1) ** 300  # 8 kB of digits, and its eighth power 500 kB
    with memory.capped(500_000), pytest.raises(kf.ResourceLimitError, match="this product"):
        kf.moments_from_cumulants([0, p, *[0] * 7])


def test_no_operation_passes_the_degree_that_can_be_stored():
    high = x ** (10**9)
    with pytest.raises(kf.ResourceLimitError, match="on a degree"):
        (high * kf.Polynomial("s")).subs(s="x")
    with pytest.raises(kf.ResourceLimitError, match="on a degree"):
        kf.moments_from_cumulants([0, high, 1])


def test_the_guard_of_a_product_keeps_to_the_limit_itself():
    total = sum(kf.Polynomial(f"x{i}") for i in range(120))
    square = total * total  # its 7,260 terms take 4 MB, and their exponents as objects 80 MB
    with memory.capped(30 * 10**6), pytest.raises(kf.ResourceLimitError, match="this polynomial"):
        square * total
