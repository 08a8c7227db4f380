"""Plans for the sparse kernel, which takes any question."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import lcm
from struct import pack, unpack_from

from flint import fmpq_mpoly

from ....machine import memory
from ....multimodular.crt import Residues
from ....multimodular.prime_driver import PrimeDriver
from ....multimodular.primes import VECTOR
from ....multimodular.speeds import HASHED_TERM
from ....runtime.budget import footprint
from ....runtime.cost import Cost
from ....runtime.job import Execution
from ...assembly import Assembly, term_bytes
from ...question import Plan, Question
from ...sizes import INDEX_BYTES, fewest_terms, most_answer_terms, rebuilding_work
from ..costs import count_states, too_many_states
from .job import MAX_DEGREE, SparseJob
from .kernel import add_terms

# The kernel's three `PolyStack`s grow in large allocations, so together they may hold this many
# bytes more than their terms need.
_LEAST_BLOCKS = 3 << 21


def plan(question: Question) -> Plan:
    """The plan for the sparse kernel.

    The kernel computes the residues of fractions. The CRT rebuilds their numerators over a common
    denominator that is known beforehand.
    """
    job = SparseJob.of(question)
    entries = [*(x for rate in job.rates for x in rate), *(tau for tau, *_ in job.factors)]
    driver = PrimeDriver(job, job.bits(question.order) + 1, lcm(*(x.q for x in entries)))

    def run(how: Execution) -> list[fmpq_mpoly]:
        return list(_assemble(job, driver.run(how), question.variables))

    return Plan("generator", _cost(question, job, driver), run, (driver,))


def _cost(question: Question, job: SparseJob, driver: PrimeDriver) -> Cost:
    """Bounds on the job's cost.

    The upper bounds assume that every polynomial has all possible terms. The lower bound on memory
    gives one term to each state and each leaf of the walk, and `fewest_terms` to the answer.
    """
    n, size, leaves = question.order, job.term_bytes(), job.branches()[-1]
    states = count_states(len(job.rates), n)
    refusal = too_many_states(states)
    if job.degree() > MAX_DEGREE:
        refusal = (
            f"the sparse kernel is limited to degree {MAX_DEGREE:,}, and this needs"
            f" {job.degree():,}; ask for a lower order or degree"
        )
    endpoints, answer = len(question.factors), most_answer_terms(question)
    # A state's polynomial is as large as an answer whose last endpoint is a name: the kernel's x.
    *before, last = question.factors
    state = most_answer_terms(question._replace(factors=(*before, last._replace(tau="#x"))))
    tables = endpoints if leaves > 1 else min(endpoints, 2)
    terms = (tables * states + 1) * state + 2 * leaves * answer
    answers = answer * (n if question.lower else 1)
    steps = states if refusal else job.steps()
    indices = 3 * footprint(INDEX_BYTES * state)
    batch = Cost(
        steps * state * (n + max(map(len, job.rates))) * HASHED_TERM // 1000,
        (answers + answer) * term_bytes(job.variables * 2, driver.bits),
        states,
        residues=answers * size,
        workspace=terms * (size + 2) + indices + min(terms * size, _LEAST_BLOCKS),
        team=0,
        at_least=(states + leaves) * size + (driver.batches + 1) * fewest_terms(question) * size,
        refusal=refusal,
    )
    cost = driver.cost(batch)
    return cost.plus(rebuilding_work(answers, cost.primes))


def _assemble(job: SparseJob, residues: Residues, names: Sequence[str]) -> Iterator[fmpq_mpoly]:
    """The answer of each order, from the results of the batches.

    A batch's result has the residues of all terms, then their keys, and then the number of terms in
    each answer.
    """
    n, (words, width) = job.order(), job.key_size()
    orders = range(1 if job.lower else n, n + 1)
    residues = Residues(residues.batches, _aligned(job, residues.payloads, len(orders)))
    payload = residues.payloads[0]
    ends = _ends(payload, len(orders))
    for order, start, stop in zip(orders, ends, ends[1:], strict=False):
        denominator, total = int(job.denominator(order)), Assembly(names, names, job.degree())
        chunks = residues.chunks(start, stop, job.bits(order), True, denominator)
        add_terms(total, chunks, payload, VECTOR * ends[-1] + 8 * words * start, words, width)
        yield total.finish(denominator)


def _ends(payload: bytes, answers: int) -> list[int]:
    """The index of each answer's first term in a batch's result, and then the number of terms."""
    return [0, *accumulate(unpack_from(f"<{answers}Q", payload, -8 * answers))]


def _aligned(job: SparseJob, payloads: Sequence[bytes], answers: int) -> Sequence[bytes]:
    """The results of the batches, padded with zero terms so that all have the same keys.

    A batch omits a term whose coefficient is a multiple of all its four primes, so the keys can
    differ.
    """
    keys = memoryview(payloads[0])[VECTOR * _ends(payloads[0], answers)[-1] :]
    if all(len(x) == len(payloads[0]) and x.endswith(keys) for x in payloads[1:]):
        return payloads
    memory.require(8 * sum(map(len, payloads)), "matching the batches' terms")
    tables = [_by_key(payload, answers, job.term_bytes() - VECTOR) for payload in payloads]
    union = sorted(set().union(*tables))
    counts = Counter(answer for answer, _ in union)
    lengths = pack(f"<{answers}Q", *(counts[answer] for answer in range(answers)))
    tail = b"".join(key for _, key in union) + lengths
    return [b"".join(table.get(x, bytes(VECTOR)) for x in union) + tail for table in tables]


def _by_key(payload: bytes, answers: int, size: int) -> dict[tuple[int, bytes], bytes]:
    """The residues in a batch's result, by the index of their answer and their `size`-byte key."""
    ends = _ends(payload, answers)
    keys = payload[VECTOR * ends[-1] :]
    return {
        (answer, keys[size * i : size * (i + 1)]): payload[VECTOR * i : VECTOR * (i + 1)]
        for answer in range(answers)
        for i in range(ends[answer], ends[answer + 1])
    }
