"""Reading the arguments of `HopCount` and of its plots into an exact, validated `Line`."""

from fractions import Fraction

import numpy as np
from flint import fmpq

from ..algebra.scalars import decimal_text, read_integer, read_number, to_fmpq, to_fraction
from ..algebra.sequences import is_sequence, read_sequence
from ..errors import InputError, show
from ..exact.arguments import MAX_HOPS, MAX_NODES, float_slack, read_distance, read_radius
from ..exact.density import Density, as_density, goes_negative
from ..exact.line import Line, Nodes

_MOST_ROUTES = 10**300

# A length is often a difference of two positions, and then carries their rounding error. So the
# stretch that holds the relays may fall short of the distance by this share of the distance. That
# allows for positions a million times as large as the distance.
_SHORTFALL = fmpq(1, 10**9)


class Default(int):
    """An argument's default value. `is` tells it apart from an equal number that a caller gave."""


DEFAULT_DENSITY = Default(1)


def read_line(
    k: object,
    distance: object,
    radius: object,
    density: object = DEFAULT_DENSITY,
    nodes: object = None,
    length: object = None,
) -> Line:
    """The `Line` that the arguments of `HopCount` describe."""
    reach, k = read_radius(radius), read_integer(k, "k", 1, MAX_HOPS)
    end = read_distance(distance, radius)
    if nodes is not None:
        if density is not DEFAULT_DENSITY and density is not None:
            raise InputError("nodes", "they take the place of a density; give one or the other")
        count = read_integer(nodes, "nodes", 0, MAX_NODES)
        return Line(k, end, reach, None, Nodes(count, _read_length(length, distance, end)))
    if length is not None:
        raise InputError("length", "it holds a fixed number of nodes; give those, or leave it out")
    function = as_density(density, "density")
    if function is not None and function.edges:
        _check_steps(function, end)
        return Line(k, end, reach, function)
    if function is not None:
        terms = [read_number(x, "density", signed=True) for x in function.coefficients]
        if goes_negative(terms, end):
            raise InputError(
                "density", f"it is negative somewhere between 0 and {end}; give one that is not"
            )
        return Line(k, end, reach, function if terms[1:] else to_fraction(terms[0]))
    values = (
        _read_stretches(density, k) if is_sequence(density) else [read_number(density, "density")]
    )
    exact = tuple(map(to_fraction, values))
    return Line(k, end, reach, exact if exact[1:] else exact[0])


def read_flag(value: object, argument: str) -> bool:
    """Read an argument that must be True or False."""
    if not isinstance(value, (bool, np.bool_)):
        raise InputError(argument, f"{show(value)} is not a flag; give True or False")
    return bool(value)


def read_least(at_least: object) -> int | None:
    """The number of routes in a tail probability, if one is asked for."""
    return None if at_least is None else read_integer(at_least, "at_least", 0, _MOST_ROUTES)


def moved(line: Line, distance: fmpq | Fraction) -> Line:
    """A line with the same k, radius and relays, and with the sink at another distance."""
    return read_line(line.k, distance, line.radius, line.density, *(line.nodes or ()))


def _read_length(length: object, distance: object, end: fmpq) -> fmpq:
    """The length that holds a fixed number of nodes; `end` is `distance` as an exact number.

    If either was given as a float, a length within rounding of the distance becomes the distance.
    """
    value = end if length is None else read_number(length, "length")
    slack = float_slack(length, distance)
    if slack and end * (1 - max(slack, _SHORTFALL)) <= value <= end * (1 + slack):
        return end
    if value < end:
        raise InputError(
            "length",
            f"{decimal_text(value)} is shorter than the distance, and must hold both ends;"
            f" give {decimal_text(end)} or more",
        )
    return value


def _check_steps(density: Density, end: fmpq) -> None:
    """Refuse a step density that does not cover the stretch from 0 to `end`."""
    first, last = to_fmpq(density.edges[0]), to_fmpq(density.edges[-1])
    if max(first, end - last) > _SHORTFALL * end:
        raise InputError(
            "density",
            f"its steps run from {decimal_text(first)} to {decimal_text(last)}, and must cover the"
            f" way from 0 to {decimal_text(end)}; add a step, of density 0 if no node is there",
        )


def _read_stretches(density: object, k: int) -> list[fmpq]:
    """Read a list of k - 1 densities, one for each lens. If all are equal, only one is returned."""
    given = read_sequence(density, "density", MAX_HOPS)
    if any(as_density(x, "density") for x in given):
        raise InputError("density", "a function holds along the whole line; give it alone")
    values = [read_number(x, "density") for x in given]
    if len(values) != k - 1:
        raise InputError(
            "density",
            f"k = {k} needs {k - 1} for its lenses, and the number given is {len(values)};"
            " give a single density, or one for each lens",
        )
    return values if len(set(values)) > 1 else values[:1] or [fmpq(0)]
