"""Plans for densities, and for names among several endpoints."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate
from math import lcm
from struct import pack, unpack_from

from flint import fmpq_mpoly

from ...algebra.assembly import from_integers
from ...runtime.batches import Batch, run_batches
from ...runtime.budget import Share
from ...runtime.progress import Report
from ...runtime.settings import Runtime
from ..effort import sampled_plan
from ..question import Plan, Question
from .polynomials import exponents
from .remainders import VECTOR, Residues, batches_needed, choose_batches, primes_needed
from .symbolic_costs import small_cost, symbolic_cost
from .symbolic_job import SymbolicJob


def plan_symbolic(question: Question) -> Plan:
    """The compiled kernel on sparse polynomials."""
    job = SymbolicJob.of(question)
    primes = primes_needed(job.bits(question.order) + 1)

    def run(share: Share, runtime: Runtime, report: Report) -> list[fmpq_mpoly]:
        entries = [*(x for rate in job.rates for x in rate), *(tau for tau, *_ in job.factors)]
        batches = choose_batches(batches_needed(primes), lcm(*(x.q for x in entries)))
        payloads = run_batches(job, batches, share, runtime, report)
        return list(_assemble(job, batches, payloads))

    small, model = (partial(cost, question, job, primes) for cost in (small_cost, symbolic_cost))
    return sampled_plan("generator", question, small, model, run, plan_symbolic)


def _assemble(
    job: SymbolicJob, batches: Sequence[Batch], payloads: Sequence[bytes]
) -> Iterator[fmpq_mpoly]:
    """The answers, from what the batches exported."""
    n, (words, width) = job.order(), job.key_size()
    orders = range(1 if job.lower else n, n + 1)
    payloads = _aligned(job, payloads, len(orders))
    ends = _ends(payloads[0], len(orders))
    residues, keys = Residues(batches, payloads), VECTOR * ends[-1]
    for order, start, stop in zip(orders, ends, ends[1:], strict=False):
        first, last = (keys + 8 * words * term for term in (start, stop))
        monomials = exponents(payloads[0], first, last, words, width, job.variables)
        bits, denominator = job.bits(order), job.denominator(order)
        terms = zip(monomials, residues.numerators(start, stop, bits, denominator), strict=True)
        yield from_integers(job.variables, terms, denominator, bits)


def _ends(payload: bytes, answers: int) -> list[int]:
    """How many terms come before each answer, and how many there are."""
    return [0, *accumulate(unpack_from(f"<{answers}Q", payload, -8 * answers))]


def _aligned(job: SymbolicJob, payloads: Sequence[bytes], answers: int) -> Sequence[bytes]:
    """The batches with the same keys. They differ if four primes divide a coefficient."""
    keys = memoryview(payloads[0])[VECTOR * _ends(payloads[0], answers)[-1] :]
    if all(len(x) == len(payloads[0]) and x.endswith(keys) for x in payloads[1:]):
        return payloads
    tables = [_by_key(payload, answers, job.term_bytes() - VECTOR) for payload in payloads]
    union = sorted(set().union(*tables))
    counts = Counter(answer for answer, _ in union)
    lengths = pack(f"<{answers}Q", *(counts[answer] for answer in range(answers)))
    tail = b"".join(key for _, key in union) + lengths
    return [b"".join(table.get(x, bytes(VECTOR)) for x in union) + tail for table in tables]


def _by_key(payload: bytes, answers: int, size: int) -> dict[tuple[int, bytes], bytes]:
    """The residues, by the answer that they belong to and their key of that size."""
    ends = _ends(payload, answers)
    keys = payload[VECTOR * ends[-1] :]
    return {
        (answer, keys[size * i : size * (i + 1)]): payload[VECTOR * i : VECTOR * (i + 1)]
        for answer in range(answers)
        for i in range(ends[answer], ends[answer + 1])
    }
