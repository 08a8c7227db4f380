"""The model in the user's terms, and its translation into lenses."""

from dataclasses import dataclass
from math import comb, factorial

from flint import fmpq, fmpq_poly

from ..algebra.scalars import is_sequence, read_integer, read_number, read_sequence
from ..errors import InputError
from ..exact.arguments import MAX_HOPS
from ..exact.density import Density, goes_negative

_PIECES = 64  # of an interval, for an upper bound on a polynomial


@dataclass(frozen=True)
class Line:
    """Two nodes `distance` apart, and a density of relays between them.

    The density is a polynomial in the position, or else constant on each of the stretches
    ((j - 1) radius, j radius]; the j-th holds lens j, and the last goes on to the end.
    """

    k: int
    distance: fmpq
    radius: fmpq
    polynomial: tuple[fmpq, ...] = ()
    stretches: tuple[fmpq, ...] = ()

    @property
    def tau(self) -> fmpq:
        """The length of a lens."""
        return self.k * self.radius - self.distance

    @property
    def covered(self) -> bool:
        """Whether the lenses are disjoint, which is where the paper's formulas hold."""
        return self.tau <= self.radius

    @property
    def certain(self) -> int | None:
        """The count, if it does not depend on chance."""
        if self.k == 1:
            return int(self.tau >= 0)
        empty = not any(self.polynomial + self.stretches) or (
            self.covered and not all(self.stretches)
        )
        return 0 if self.tau <= 0 or empty else None

    def lens_rates(self) -> list[fmpq_poly]:
        """Each lens's rate in its own coordinate s, which runs backwards: x = j radius - s."""
        if self.stretches:
            return [fmpq_poly([rate]) for rate in self.stretches]
        density = fmpq_poly(list(self.polynomial))
        return [density(fmpq_poly([j * self.radius, -1])) for j in range(1, self.k)]

    def lens_masses(self) -> list[fmpq] | None:
        """The mean number of nodes in each lens, if the rates are constant."""
        if len(self.polynomial) > 1:
            return None
        return [rate * self.tau for rate in self.stretches or self.polynomial * (self.k - 1)]

    def mean_at_any_distance(self) -> fmpq:
        """At constant density: by inclusion and exclusion over the hops that are too long."""
        d = self.k - 1
        slacks = (self.distance - j * self.radius for j in range(self.k + 1))
        volume = sum((-1) ** j * comb(self.k, j) * x**d for j, x in enumerate(slacks) if x > 0)
        return self.polynomial[0] ** d * fmpq(volume) / factorial(d)

    def density_bound(self) -> fmpq:
        """A number that the density does not exceed between the two nodes."""
        if len(self.polynomial) <= 1:
            return max(self.polynomial + self.stretches)
        density, step = fmpq_poly(list(self.polynomial)), self.distance / _PIECES
        local = (density(fmpq_poly([i * step, step])).coeffs() for i in range(_PIECES))
        return max(sum((x for x in coefficients if x > 0), fmpq(0)) for coefficients in local)

    def require_covered(self, what: str) -> None:
        """Refuse `what` where the lenses overlap."""
        if self.covered:
            return
        fewest = max(int((self.distance / self.radius).ceil()), 1)
        mean = "mean, " if len(self.polynomial) == 1 else "mean at a constant density, "
        raise InputError(
            "distance",
            f"{what} has no formula below (k - 1) * radius = {(self.k - 1) * self.radius}, where"
            f" lenses overlap; what is available there is the {mean}rvs and count_paths."
            f" At this distance, k = {fewest} is covered in full",
        )


def read_geometry(k: object, distance: object, radius: object) -> tuple[int, fmpq, fmpq]:
    """The number of hops, the distance and the radius."""
    reach = read_number(radius, "radius")
    if not reach:
        raise InputError("radius", "it is 0; give a positive range")
    return read_integer(k, "k", 1, MAX_HOPS), read_number(distance, "distance"), reach


def read_line(k: object, distance: object, radius: object, density: object) -> Line:
    """The arguments of `HopCount`."""
    k, length, reach = read_geometry(k, distance, radius)
    if isinstance(density, Density):
        values = tuple(read_number(x, "density", signed=True) for x in density.coefficients)
        if goes_negative(values, length):
            raise InputError(
                "density", f"it is negative somewhere between 0 and {length}; give one that is not"
            )
        return Line(k, length, reach, values)
    if not is_sequence(density):
        return Line(k, length, reach, (read_number(density, "density"),))
    given = read_sequence(density, "density", MAX_HOPS)
    if any(isinstance(x, Density) for x in given):
        raise InputError("density", "a polynomial holds along the whole line; give it alone")
    values = tuple(read_number(x, "density") for x in given)
    if len(values) != k - 1:
        raise InputError(
            "density",
            f"k = {k} needs {k - 1} for its lenses, and the number given is {len(values)};"
            " give a single density, or one for each lens",
        )
    if len(set(values)) > 1:
        return Line(k, length, reach, (), values)
    return Line(k, length, reach, values[:1] or (fmpq(0),))
