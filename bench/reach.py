"""Measures the time and the memory that a cumulant takes, by the number of hops and the order.

Arguments name the tables to print: lenses, variants, pieces or one_distance. Except in variants,
each job runs once in a fresh process, with all cores. Its memory is the peak of the whole process,
and measuring that needs Linux.
"""

from fractions import Fraction

from isolation import isolated
from timing import bytes_text, heading, row, run_sections, seconds_text, timed, two_digits

import khopflint as kf

# For each k, the orders to measure. The last takes up to about a minute on two cores.
IN_THE_LENSES = {
    3: (100, 200, 400, 1000),
    4: (32, 64, 100, 160),
    5: (24, 40, 56, 72),
    6: (16, 24, 32, 44),
    8: (12, 16, 20, 26),
    10: (10, 12, 16, 18),
    15: (6, 8, 10, 12),
    20: (6, 8, 9, 10),
    30: (4, 6, 7, 8),
    60: (3, 4, 5),
    100: (3, 4),
}
AT_ANY_DISTANCE = {
    3: (16, 32, 50, 80),
    4: (8, 12, 16, 22),
    5: (4, 6, 8, 10),
    6: (3, 4, 5, 6),
    7: (2, 3, 4, 5),
    8: (2, 3),
    9: (2, 3),
    20: (2,),
    30: (2,),
    40: (2,),
}


def measured(function, k, n):
    use = isolated(function, k, n)
    return f"**{n}**: {seconds_text(use.seconds)}, {bytes_text(use.peak)}"


def table(function, orders):
    """Print a row for each k in `orders`, with one cell for each of its orders."""
    heading("k", "Smallest job", "Larger", "Larger", "Largest")
    for k, some in orders.items():
        cells = [measured(function, k, n) for n in some]
        row(k, *cells, *[""] * (4 - len(cells)))


def lenses():
    table(kf.cumulant, IN_THE_LENSES)


def variants():
    """The times of related questions, as multiples of the time of one cumulant."""
    heading("k, n", "`moment`", "`cumulants`", "Rates 1, 2, 3, …")
    for k, n in [(3, 200), (4, 64), (10, 12), (25, 6), (60, 4)]:
        times = (
            timed(kf.moment, k, n)[0],
            timed(kf.cumulants, k, n)[0],
            timed(kf.cumulant, k, n, lam=range(1, k))[0],
        )
        plain, _ = timed(kf.cumulant, k, n)
        row(f"{k}, {n}", *(two_digits(seconds / plain) for seconds in times))


def pieces():
    table(kf.piecewise_cumulant, AT_ANY_DISTANCE)


def at_the_hardest_distance(k, n):
    """The cumulants in the middle of the cell at 0.6k radii, about where the fold is largest."""
    return kf.HopCount(k, 3 * k // 5 + Fraction(1, 2), 1, 5).cumulants(n)


def one_distance():
    table(at_the_hardest_distance, AT_ANY_DISTANCE)


if __name__ == "__main__":
    run_sections(lenses, variants, pieces, one_distance)
