"""Which form of the generator answers a question."""

from ..question import Plan, Question
from .joint import plan_joint
from .poisson import plan_poisson
from .remainders import MAX_PRIMES
from .single import plan_single
from .symbolic import plan_symbolic


def plan_generator(question: Question) -> Plan:
    """A compiled kernel wherever one applies."""
    rates = question.rates
    if question.single and len(rates) == 1:
        return plan_poisson(question)
    plan = None
    if max(map(len, rates)) == 1:
        if question.single:
            plan = plan_single(question)
        elif _proportional(question) and not any(isinstance(f.tau, str) for f in question.factors):
            plan = plan_joint(question)
    if plan is None or plan.cost.primes > MAX_PRIMES:
        return plan_symbolic(question)
    return plan


def _proportional(question: Question) -> bool:
    return len({x if isinstance(x, str) else None for (x,) in question.rates}) == 1
