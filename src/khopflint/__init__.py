"""Exact moments and cumulants of k-hop path counts in the 1D unit disk random graph."""

from .algebra.conversion import cumulants_from_moments, moments_from_cumulants
from .algebra.polynomial import Polynomial, from_json, to_json
from .errors import (
    ApproximationWarning,
    InputError,
    KhopflintError,
    KhopflintWarning,
    MissingExtraError,
    ResourceLimitError,
)
from .exact.bounds import cumulant_bound, moment_bound
from .exact.closed_forms import asymptotic_variance, chaos_kernel, mean, variance
from .exact.density import Density
from .exact.estimates import Estimate, estimate
from .exact.integrals import box_integral, partition_sum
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

__version__ = "0.1.0"

__all__ = [
    "ApproximationWarning",
    "Density",
    "Estimate",
    "InputError",
    "KhopflintError",
    "KhopflintWarning",
    "MissingExtraError",
    "Polynomial",
    "ResourceLimitError",
    "Runtime",
    "asymptotic_variance",
    "box_integral",
    "central_moment",
    "chaos_kernel",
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
    "to_json",
    "variance",
]
