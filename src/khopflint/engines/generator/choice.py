"""Which form of the generator answers a question."""

from ..question import Plan, Question
from .joint import plan_joint
from .poisson import plan_poisson
from .remainders import MAX_PRIMES
from .single import plan_single
from .stand_ins import plan_with_stand_ins
from .symbolic import plan_symbolic

_MANY = 256  # primes; the work of Chinese remaindering grows like their square


def plan_generator(question: Question) -> Plan:
    """A kernel's plan, with names in place of long numbers if that is quicker."""
    plan = _plan_kernel(question)
    if plan.cost.primes > _MANY and (named := plan_with_stand_ins(question, _plan_kernel)):
        return min(plan, named, key=lambda x: (x.cost.primes > MAX_PRIMES, x.cost.work))
    return plan


def _plan_kernel(question: Question) -> Plan:
    """The most special kernel that applies."""
    rates = question.rates
    if question.single and len(rates) == 1:
        return plan_poisson(question)
    if max(map(len, rates)) == 1:
        if question.single:
            return plan_single(question)
        if _proportional(question) and not any(isinstance(f.tau, str) for f in question.factors):
            return plan_joint(question)
    return plan_symbolic(question)


def _proportional(question: Question) -> bool:
    return len({x if isinstance(x, str) else None for (x,) in question.rates}) == 1
