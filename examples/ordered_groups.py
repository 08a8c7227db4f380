"""The exact null moments of a rank test for ordered groups, with khopflint as a backend.

    python ordered_groups.py 10 10 10 10

Each group is a sample from the same continuous law. The statistic counts the ways to pick one value
from each group so that the values ascend. With two groups it is that of Mann and Whitney, and with
more it is that of Terpstra and Magel.

That is the number of paths through lenses that hold these numbers of nodes. At τ = 1, a lens of
rate λ has λ^m ordered choices of m different nodes on average, and a lens of N nodes has
N (N - 1) ... (N - m + 1). So each power of a rate in a moment becomes a falling factorial.
"""

import sys
from fractions import Fraction
from math import perm, prod

import khopflint as kf


def cumulants(sizes: list[int]) -> list[Fraction]:
    """The statistic's cumulants of orders 1 to 4, for groups of these sizes."""
    rates = [f"lam{j}" for j in range(len(sizes))]
    moments = [
        sum(c * prod(map(perm, sizes, powers)) for powers, c in moment.terms().items())
        for moment in kf.moments(len(sizes) + 1, 4, tau=1, lam=rates)
    ]
    return kf.cumulants_from_moments(moments)[1:]


if __name__ == "__main__":
    sizes = [int(size) if size.isdecimal() else 0 for size in sys.argv[1:]]
    if len(sizes) < 2 or 0 in sizes:
        sys.exit("Give the sizes of two or more groups, as positive whole numbers: 10 10 10 10")
    try:
        mean, variance, third, fourth = cumulants(sizes)
    except kf.ResourceLimitError:
        sys.exit(f"{len(sizes)} groups need too much memory: a moment has 4^{len(sizes)} terms")
    skewness = (-1 if third < 0 else 1) * float(third**2 / variance**3) ** 0.5
    kurtosis = fourth / variance**2
    print(f"mean             {mean}")
    print(f"variance         {variance}")
    print(f"skewness         {skewness:.6f} = ({third}) / variance^(3/2)")
    print(f"excess kurtosis  {float(kurtosis):.6f} = {kurtosis}")
