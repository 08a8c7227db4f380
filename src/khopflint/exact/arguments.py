"""Reading a user's arguments into exact, checked values, so that no later step has to check them.

Each `read_` function raises an `InputError` that names the argument which it cannot use.
"""

import sys
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly

from ..algebra.domain import Domain, tidy
from ..algebra.names import distinct
from ..algebra.parts import Parts
from ..algebra.polynomial import Polynomial, wrap
from ..algebra.rings import element
from ..algebra.scalars import (
    Number,
    Scalar,
    exactly,
    read_choice,
    read_integer,
    read_number,
    read_scalar,
)
from ..algebra.sequences import is_sequence, read_sequence
from ..engines.algorithms import METHODS
from ..engines.question import Factor, Question, Rate
from ..engines.select import Planner
from ..errors import InputError
from ..runtime.settings import read_runtime
from .density import Density, as_density, goes_negative

MAX_HOPS = 1000
MAX_ORDER = 5000
MAX_NODES = 10**15
MAX_ROWS = 10_000  # the most rows in a table, and the most points on a curve

_ROUNDINGS = 4  # the relative error that a float argument may have, in machine epsilons

Rates: TypeAlias = Number | Density | Iterable[Number | Density]
"""What a user may give for `lam`."""


class Model(NamedTuple):
    """The checked arguments of a call about the lenses, that is, from k - 1 radii on.

    taus: the endpoints.
    rates: for each lens, the coefficients of its rate as a polynomial in the lens coordinate.
    variables: the names among the endpoints and the rates.
    domain: the values of those names for which a result holds.
    lam: the rates as text, which each result stores in its `question`.
    """

    k: int
    taus: tuple[Scalar, ...]
    rates: tuple[Rate, ...]
    variables: tuple[str, ...]
    domain: Domain
    lam: list[Any]

    def question(
        self, cumulant: bool, n: int, lower: bool = False, leading: bool = False
    ) -> Question:
        """The question to the engines about order n, for a model with a single endpoint.

        `lower` asks for all orders from 1 to n, and `leading` for a cumulant's leading term alone.
        """
        if leading and any(len(rate) > 1 for rate in self.rates):
            raise InputError(
                "lam",
                "a leading term needs constant rates; for one density on all lenses, give its"
                " integral as tau and 1 as lam, or else ask for the whole variance or cumulant",
            )
        factors = (Factor(self.taus[0], 1, n),)
        return Question(cumulant, self.rates, factors, self.variables, lower, leading)

    def joint_question(self, cumulant: bool, powers: Sequence[int]) -> Question:
        """The question to the engines about the count at each `taus[i]`, raised to `powers[i]`.

        The engines need the endpoints to ascend. Numbers are sorted here; if there is a name among
        the endpoints, the user's order is taken to be ascending.
        """
        pairs = list(zip(self.taus, powers, strict=True))
        if all(isinstance(tau, fmpq) for tau in self.taus):
            pairs.sort()
        factors = []
        for tau, group in groupby(pairs, lambda pair: pair[0]):
            own = sorted(power for _, power in group)
            if cumulant:
                factors += [Factor(tau, power, own.count(power)) for power in dict.fromkeys(own)]
            elif sum(own):  # in a moment, only the total power at each endpoint matters
                factors.append(Factor(tau, 1, sum(own)))
        return Question(cumulant, self.rates, tuple(factors), self.variables)

    def result(self, poly: fmpq_mpoly, quantity: str, **details: Any) -> Polynomial:
        """Wrap `poly` as a `Polynomial` in the model's variables that records what was asked."""
        if "taus" not in details:
            details["tau"] = str(self.taus[0])
        question = {"quantity": quantity, "k": self.k, **details, "lam": self.lam}
        return wrap(Parts(poly, self.variables, self.domain, question))

    def element(self, value: Scalar) -> fmpq_mpoly:
        """A number or the name of a variable, as a polynomial in the model's variables."""
        return element(value, self.variables)


def read_order(n: object) -> int:
    """The order of a moment or cumulant."""
    return read_integer(n, "n", 0, MAX_ORDER)


def read_planner(runtime: object = None, method: object = "auto") -> Planner:
    """A planner for the user's `runtime`, and for the engine that `method` asks for."""
    return Planner(read_runtime(runtime), read_choice(method, "method", METHODS))


def read_radius(radius: object) -> fmpq:
    """The radius, which must be a positive number."""
    if not (value := read_number(radius, "radius")):
        raise InputError("radius", "it is 0; give the longest hop, which is positive")
    return value


def read_distance(distance: object, radius: object, argument: str = "distance") -> fmpq:
    """A distance, as an exact number.

    If the distance or the radius is a float, a distance that is within rounding error of a multiple
    of the radius is taken to be that multiple.
    """
    value, r = read_number(distance, argument), read_number(radius, "radius")
    multiple = (value / r + fmpq(1, 2)).floor() * r
    return multiple if abs(value - multiple) <= float_slack(distance, radius) * multiple else value


def float_slack(*numbers: Any) -> fmpq:
    """The relative error that arithmetic on these numbers may have left; 0 if none is a float."""
    epsilons = [sys.float_info.epsilon * any(isinstance(x, float) for x in numbers)]
    # The floats of mpmath and gmpy2 are read to their last bit too. SymPy's hide their last digits.
    if any(hasattr(x, "_mpf_") and not hasattr(x, "_prec") for x in numbers):
        epsilons.append(sys.float_info.epsilon)
    if np := sys.modules.get("numpy"):  # if NumPy is not loaded, no number has one of its types
        kinds = [x.dtype for x in numbers if isinstance(x, (np.generic, np.ndarray))]
        # float16 gets no slack, since its epsilon would cover differences that the user meant.
        epsilons += [float(np.finfo(x).eps) for x in kinds if x.kind == "f" and x.itemsize > 2]
    return _ROUNDINGS * exactly(max(epsilons))


def read_single(k: object, tau: object, lam: object) -> Model:
    """The model for the arguments of a call with a single endpoint `tau`."""
    return read_model(k, [read_scalar(tau, "tau")], lam)


def read_model(k: object, taus: Sequence[Scalar], lam: object) -> Model:
    """The model for `k` and `lam`, and for endpoints that have already been read.

    If an endpoint is a name, the results hold only where `taus` ascend in the given order.
    """
    k = read_integer(k, "k", 1, MAX_HOPS)
    if is_sequence(lam):
        given = [read_rate(rate, taus) for rate in read_sequence(lam, "lam", MAX_HOPS)]
        if len(given) != k - 1:
            raise InputError(
                "lam",
                f"k = {k} has {k - 1} {'lens' if k == 2 else 'lenses'}, and the number of rates is"
                f" {len(given)}; give a single rate for all, or one for each lens",
            )
        rates = tuple(given)
    else:
        given = [read_rate(lam, taus)]
        rates = (given[0],) * (k - 1)
    endpoints = [x for x in taus if isinstance(x, str)]
    names = [x for rate in given for x in rate if isinstance(x, str)]
    variables = distinct(endpoints + names, "lam")
    if shared := set(endpoints).intersection(names):
        raise InputError(
            "lam", f"{min(shared)!r} also names an endpoint; give the rate a name of its own"
        )
    constants = [rate[0] for rate in given if len(rate) == 1 and isinstance(rate[0], str)]
    chains = tidy([tuple(taus)]) if len(taus) > 1 else ()
    domain = Domain(frozenset(endpoints + constants), chains)
    written = [str(rate[0]) if len(rate) == 1 else list(map(str, rate)) for rate in given]
    return Model(k, tuple(taus), rates, variables, domain, written)


def read_rate(rate: object, taus: Sequence[Scalar]) -> Rate:
    """The rate of one lens, as its coefficients in the lens coordinate.

    A polynomial without names must not be negative between 0 and the largest numeric endpoint.
    """
    if isinstance(rate, (str, int, float)) or (density := as_density(rate, "lam")) is None:
        return (read_scalar(rate, "lam"),)
    if density.edges:
        raise InputError(
            "lam",
            "steps lie along the line, and a rate here is in the lens coordinate;"
            " give them to HopCount, whose moments and cumulants are exact too",
        )
    values = tuple(read_scalar(x, "lam", signed=True) for x in density.coefficients)
    numbers = [x for x in values if not isinstance(x, str)]
    end = max((x for x in taus if not isinstance(x, str)), default=None)
    if len(numbers) == len(values) and goes_negative(numbers, end):
        raise InputError(
            "lam", "the density is negative between 0 and the endpoint; give one that is not"
        )
    return values


def read_endpoints(taus: object) -> list[Scalar]:
    """The endpoints of a joint quantity.

    If one is a name, their order is the result's chamber. The numbers must then ascend, and the
    repeats of a name must be next to each other.
    """
    values = [read_scalar(tau, "taus") for tau in read_sequence(taus, "taus", MAX_ORDER)]
    numbers = [x for x in values if not isinstance(x, str)]
    if len(numbers) < len(values):
        distinct((x for x in values if isinstance(x, str)), "taus")
        if any(low > high for low, high in pairwise(numbers)):
            raise InputError(
                "taus",
                "with a name among the endpoints, their order is the chamber;"
                " list the numbers from the smallest up",
            )
        runs = [x for x, _ in groupby(values) if isinstance(x, str)]
        if len(set(runs)) < len(runs):
            raise InputError(
                "taus",
                "a name stands in two places of the chamber; list its repeats next to each other",
            )
    return values


def read_powers(powers: object, count: int) -> list[int]:
    """A power for each of `count` endpoints. None makes every power 1."""
    if powers is None:
        return [1] * count
    given = read_sequence(powers, "powers", MAX_ORDER)
    values = [read_integer(power, "powers", 0, MAX_ORDER) for power in given]
    if len(values) != count:
        raise InputError(
            "powers",
            f"the number of powers is {len(values)}, and of endpoints {count};"
            " give one power for each endpoint, or none",
        )
    if sum(values) > MAX_ORDER:
        raise InputError("powers", f"their sum is the order; keep it at most {MAX_ORDER}")
    return values
