"""Plans for one endpoint and constant rates."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from math import prod
from typing import Any, NamedTuple

from flint import fmpq_mpoly, fmpz

from ...algebra.assembly import substituted
from ...algebra.rings import Exponents
from ...algebra.scalars import Scalar
from ...runtime.batches import Kernel, run_batches
from ...runtime.budget import Cost, Share
from ...runtime.progress import Report
from ...runtime.settings import Runtime
from ...runtime.threads import Meter
from ..question import Plan, Question
from . import costs
from .boxes import boxes, measure
from .remainders import (
    VECTOR,
    Residues,
    batches_needed,
    choose_batches,
    coefficient_bits,
    degree_bits,
    primes_needed,
)
from .series import series
from .states import States
from .weights import growth, split_rates

_MEASURED = 30_000_000  # states times lenses that `measure` walks in a fifth of a second


class SingleJob(NamedTuple):
    """The moments or cumulants of orders `first` to n, in the variables of the axes."""

    cumulant: bool
    first: int
    n: int
    weights: tuple[int, ...]
    axis_of: tuple[int, ...]

    def identity(self) -> dict[str, Any]:
        return self._asdict() | {"kernel": "single", "weights": list(map(hex, self.weights))}

    def batch_bytes(self) -> int:
        return VECTOR * sum(map(self.size, range(self.first, self.n + 1)))

    def kernel(self, meter: Meter) -> Kernel:
        if any(self.axis_of):
            return partial(boxes, self.n, self.axis_of, self.weights, self.cumulant, self.first)
        states = States(len(self.weights), self.n, meter)
        return partial(series, states, self.weights, self.cumulant, self.first)

    def degree(self, order: int) -> int:
        """The total degree of this order."""
        d = len(self.weights)
        return (d - 1) * order + 1 if self.cumulant else d * order

    def ranges(self, order: int) -> list[range]:
        """The exponents that a batch holds for this order, along each axis."""
        if not any(self.axis_of):
            return [range(len(self.weights), self.degree(order) + 1)]
        lenses = map(self.axis_of.count, range(max(self.axis_of) + 1))
        return [range(count, count * order + 1) for count in lenses]

    def size(self, order: int) -> int:
        """How many integers a batch holds for this order."""
        return prod(map(len, self.ranges(order)))

    def bits(self, order: int) -> int:
        """A proven bound on their size."""
        d, degree = len(self.weights), self.degree(order)
        plain = min(coefficient_bits(d, order), degree_bits(d, order, degree))
        return plain + degree * growth(max(self.weights))


def plan_single(question: Question) -> Plan:
    """The compiled kernel: a series if the rates are proportional, and boxes if not."""
    (tau, _, n), (weights, axis_of, units) = question.factors[0], split_rates(question.rates)
    job = SingleJob(question.cumulant, 1 if question.lower else n, n, weights, axis_of)
    values = (tau, *units)
    cost = _cost(job, values)

    def run(share: Share, runtime: Runtime, report: Report) -> list[fmpq_mpoly]:
        batches = choose_batches(cost.batches)
        residues = Residues(batches, run_batches(job, batches, share, runtime, report))
        return list(_assemble(job, residues, values, question.variables))

    return Plan("generator", cost, run)


def _assemble(
    job: SingleJob, residues: Residues, values: Sequence[Scalar], names: Sequence[str]
) -> Iterator[fmpq_mpoly]:
    """Each order, at these values of the endpoint and the axes."""
    start = 0
    for order in range(job.first, job.n + 1):
        ranges, degree = job.ranges(order), job.degree(order)
        stop = start + prod(map(len, ranges))
        cofactors = [fmpz(1)] * (degree + 1)  # degree!/m!
        for m in range(degree, 0, -1):
            cofactors[m - 1] = cofactors[m] * m
        bits = job.bits(order)
        terms = _terms(ranges, residues.integers(start, stop, bits), cofactors)
        bits += _added_bits(job, order, values)
        yield substituted(terms, values, names, bits) / cofactors[0]
        start = stop


def _terms(
    ranges: list[range], integers: Iterator[fmpz | int], cofactors: list[fmpz]
) -> Iterator[tuple[Exponents, fmpz]]:
    for backwards, value in zip(product(*ranges[::-1]), integers, strict=True):
        if value:
            m = sum(backwards)
            yield (m, *backwards[::-1]), cofactors[m] * value


def _added_bits(job: SingleJob, order: int, values: Sequence[Scalar]) -> int:
    """About what the numbers among `values` add to a coefficient, over the common denominator."""
    exponents = [range(len(job.weights), job.degree(order) + 1), *job.ranges(order)]
    pairs = zip(values, exponents, strict=True)
    return sum(len(powers) * (x.height_bits() - 1) for x, powers in pairs if not isinstance(x, str))


def _cost(job: SingleJob, values: Sequence[Scalar]) -> Cost:
    d, n, axes = len(job.weights), job.n, len(values) - 1
    states, largest, bits = costs.count_states(d, n), job.size(n), job.bits(n)
    primes = primes_needed(bits)
    batches = batches_needed(primes)
    every_order = largest * n // (axes + 1) + largest  # sizes grow like order ** axes
    terms = every_order if job.first < n else largest
    if axes == 1:
        tables = costs.table_bytes(d, n)
        rows = costs.pages(VECTOR * d * n * (n + 1) // 2) + costs.pages(VECTOR * terms)
        workspace = costs.cell_bytes(d, n) + rows + 8 * VECTOR * d * n
        work = costs.march_work(d, n, max(job.weights) > 1) + job.cumulant * d * d * n**3
    else:
        entries, products = states * largest, states * largest * n
        if states * d < _MEASURED and largest < 2**63:
            entries, products = measure(n, job.axis_of)
        tables = 0
        workspace = costs.pages(VECTOR * entries) + costs.pages(VECTOR * every_order) + 16 * states
        work = (
            5 * products + 30 * states * d * n + job.cumulant * (3 * n * largest**2 >> 2 * axes + 1)
        )
    bits += _added_bits(job, n, values)
    top, free = largest, axes
    for powers, unit in zip(job.ranges(n), values[1:], strict=True):
        if not (isinstance(unit, str) or isinstance(values[0], str)):  # this axis collapses
            top, free = largest // len(powers), axes - 1
    kept = top + top * n // (free + 2) * (job.first < n)  # the bits grow with the order too
    rebuilding, assembly = costs.assembly_cost(terms, kept, top, bits, primes, axes + 1)
    residues = batches * terms * VECTOR
    total, crew = batches * work + rebuilding, costs.useful_crew(states)
    return Cost(total, assembly, states, primes, batches, residues, tables, workspace, crew)
