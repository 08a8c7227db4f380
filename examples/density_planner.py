"""A small tool with khopflint as its backend: the relay density that a link needs.

    python examples/density_planner.py K DISTANCE RADIUS ROUTES RISK

It prints a whole number of relays per radius that is proven to be enough: the probability of having
fewer than ROUTES routes of K hops is then at most RISK. The proof is Markov's inequality, in exact
arithmetic. If σ is the number of routes, n is even, and margin = E σ - (ROUTES - 1) is positive,

    P(σ < ROUTES) <= E[(σ - E σ)^n] / margin^n.

The central moment is computed once, as a polynomial, and kept in the current folder for later runs.
"""

import argparse
from fractions import Fraction
from pathlib import Path

import khopflint as kf

ORDER = 8  # the n of the inequality


def central_moment(k):
    """The central moment as a polynomial in tau and lam, from its file if that exists."""
    stored = Path(f"central-moment-k{k}-n{ORDER}.json")
    if not stored.exists():
        stored.write_text(kf.central_moment(k, ORDER).to_json())
    return kf.Polynomial.from_json(stored.read_bytes())


def enough_relays(k, tau, routes, risk):
    """A density for which the bound is at most `risk`, found by doubling and then bisection.

    The unit of length is the radius, so `tau` is k minus the distance in radii.
    """
    mean, spread = kf.mean(k, tau=tau), central_moment(k).subs(tau=tau)

    def proven(density):
        margin = mean(lam=density) - (routes - 1)
        return margin > 0 and spread(lam=density) <= risk * margin**ORDER

    low, high = 0, 1
    while not proven(high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if proven(middle) else (middle, high)
    return high


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    for name in ("k", "distance", "radius", "routes", "risk"):
        parser.add_argument(name, type=int if name in ("k", "routes") else Fraction)
    given = parser.parse_args()
    if given.radius <= 0 or not 0 < (tau := given.k - given.distance / given.radius) <= 1:
        parser.error("the distance must be at least k - 1 radii, and less than k")
    if given.k < 2 or given.risk <= 0:
        parser.error("k must be at least 2, and the risk positive")
    try:
        print(enough_relays(given.k, tau, given.routes, given.risk), "relays per radius")
    except kf.KhopflintError as error:
        parser.exit(1, f"{error}\n")
