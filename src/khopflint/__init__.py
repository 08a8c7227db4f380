"""Exact moments and cumulants of k-hop path counts in the 1D unit disk random graph.

Relays lie at random on a line, and two nodes are linked if they are at most one radius apart. This
package is about the number of paths of exactly k forward hops between two given nodes. Start with
`HopCount` for numbers and probabilities in one setting, with `cumulant` for a formula from k - 1
radii on, or with `piecewise_cumulant` for a formula at every distance.

In the docstrings, a *number* is an int, a Fraction, a float or text such as "1/2". A float means
the decimal that it prints as. A *name* is text such as "lam", which stays a variable of the result.
The examples assume ``from khopflint import *``, and :doc:`/method` means the manual's page
docs/method.md.
"""

import importlib as _importlib
import typing as _typing

from .algebra.conversion import cumulants_from_moments, moments_from_cumulants
from .algebra.piecewise import PiecewisePolynomial
from .algebra.polynomial import Polynomial
from .algebra.tables import from_json, to_json
from .errors import (
    ApproximationWarning,
    InputError,
    KhopflintError,
    KhopflintWarning,
    MissingExtraError,
    ResourceLimitError,
)
from .exact.bounds import cumulant_bound, moment_bound
from .exact.closed_forms import (
    asymptotic_cumulant,
    asymptotic_variance,
    chaos_kernel,
    mean,
    variance,
)
from .exact.density import Density
from .exact.estimates import Estimate, estimate
from .exact.integrals import box_integral, partition_sum
from .exact.piecewise import (
    piecewise_cumulant,
    piecewise_cumulants,
    piecewise_moment,
    piecewise_moments,
)
from .exact.quantities import (
    central_moment,
    cumulant,
    cumulants,
    factorial_moment,
    joint_cumulant,
    joint_moment,
    moment,
    moments,
)
from .runtime.settings import Runtime

__version__ = "0.3.0"

__all__ = [
    "ApproximationWarning",
    "Density",
    "Estimate",
    "HopCount",
    "InputError",
    "KhopflintError",
    "KhopflintWarning",
    "MissingExtraError",
    "NormalDistance",
    "NormalLimit",
    "PiecewisePolynomial",
    "Polynomial",
    "ResourceLimitError",
    "Runtime",
    "Tail",
    "asymptotic_cumulant",
    "asymptotic_variance",
    "box_integral",
    "central_moment",
    "chaos_kernel",
    "count_paths",
    "cumulant",
    "cumulant_bound",
    "cumulants",
    "cumulants_from_moments",
    "estimate",
    "factorial_moment",
    "from_json",
    "joint_cumulant",
    "joint_moment",
    "mean",
    "moment",
    "moment_bound",
    "moments",
    "moments_from_cumulants",
    "partition_sum",
    "piecewise_cumulant",
    "piecewise_cumulants",
    "piecewise_moment",
    "piecewise_moments",
    "plot_against_density",
    "plot_against_distance",
    "plot_against_tau",
    "plot_graph",
    "plot_histogram",
    "plot_normal_limit",
    "to_json",
    "variance",
]

# The public names that need NumPy and SciPy, each with its module in `stats`. They are imported on
# first use.
_LAZY = {
    "HopCount": "hopcount",
    "NormalDistance": "normal",
    "NormalLimit": "normal",
    "Tail": "tail",
    "count_paths": "paths",
    "plot_against_density": "plots",
    "plot_against_distance": "plots",
    "plot_against_tau": "plots",
    "plot_graph": "plots",
    "plot_histogram": "plots",
    "plot_normal_limit": "plots",
}

if _typing.TYPE_CHECKING:
    from .stats.hopcount import HopCount
    from .stats.normal import NormalDistance, NormalLimit
    from .stats.paths import count_paths
    from .stats.plots import (
        plot_against_density,
        plot_against_distance,
        plot_against_tau,
        plot_graph,
        plot_histogram,
        plot_normal_limit,
    )
    from .stats.tail import Tail
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_importlib.import_module(f".stats.{_LAZY[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
