"""The domain of a result: the points at which its polynomial is the right answer.

A *chain* is a tuple of names and numbers, its *links*, that must ascend: (0, "s", "t") means
0 <= s <= t. The chains of a result make up its chamber.
"""

from collections.abc import Iterable, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias

from ..errors import InputError, show
from .scalars import Scalar

Chain: TypeAlias = tuple[Scalar, ...]


class Domain(NamedTuple):
    """The points at which the names in `nonnegative` are 0 or more, and each chain ascends.

    A joint result has one chain, its chamber. Arithmetic on results may collect more.
    """

    nonnegative: frozenset[str] = frozenset()
    chains: tuple[Chain, ...] = ()

    def meet(self, other: "Domain") -> "Domain":
        """The points that are in both domains."""
        return Domain(self.nonnegative | other.nonnegative, tidy(self.chains + other.chains))

    def check(self, values: Mapping[str, Scalar]) -> list[Chain]:
        """The chains with `values` put in. Values outside the domain raise `InputError`.

        Only numbers are compared. Links that remain names are skipped.
        """
        for name, value in values.items():
            if name in self.nonnegative and not isinstance(value, str) and value < 0:
                raise InputError(
                    name, f"{show(value)} is negative; give a number that is 0 or more"
                )
        chains = []
        for chain in self.chains:
            chains.append(tuple(values.get(x, x) if isinstance(x, str) else x for x in chain))
            pairs = zip(chain, chains[-1], strict=True)
            known = [(link, value) for link, value in pairs if not isinstance(value, str)]
            for (left, low), (right, high) in pairwise(known):
                if low > high:
                    raise outside(str(left if isinstance(left, str) else right), chain)
        return chains

    def substitute(self, values: Mapping[str, Scalar]) -> "Domain":
        """The domain of the names that remain after `values` are put in.

        Raises `InputError` if the numbers among the values lie outside this domain.
        """
        renamed = (values.get(name, name) for name in self.nonnegative)
        nonnegative = frozenset(x for x in renamed if isinstance(x, str))
        return Domain(nonnegative, tidy(self.check(values)))


def outside(name: str, chain: Chain) -> InputError:
    """The error for a point that breaks `chain`."""
    return InputError(
        name,
        f"the point is outside the chamber {' <= '.join(map(str, chain))}, where alone this"
        " polynomial holds; give values in that order, or use the result for the point's chamber",
    )


def tidy(chains: Iterable[Chain]) -> tuple[Chain, ...]:
    """Simplify chains: merge equal neighbouring links, and drop chains that constrain no name.

    A chain that occurs twice is kept once.
    """
    kept: list[Chain] = []
    for chain in chains:
        links = tuple(link for link, _ in groupby(chain))
        if len(links) > 1 and any(isinstance(x, str) for x in links) and links not in kept:
            kept.append(links)
    return tuple(kept)
