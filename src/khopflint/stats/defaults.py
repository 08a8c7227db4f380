"""Running under the default settings of NumPy, SciPy and `decimal`, whatever the caller has chosen.

The probabilities underflow on purpose, and floats are compared with `Decimal`s. A caller may have
turned either of these into an error, for the sake of their own code.
"""

import decimal
import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np
from scipy import special

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Class = TypeVar("Class", bound=type)


def decimal_context(digits: int) -> decimal.Context:
    """A context with `digits` digits and the widest range, independent of `DefaultContext`."""
    limits = decimal.MIN_EMIN, decimal.MAX_EMAX
    return decimal.Context(digits, decimal.ROUND_HALF_EVEN, *limits, 1, 0, flags=[], traps=[])


def with_defaults(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a public function of this package run under the default settings.

    The wrapper is one more frame, which the `stacklevel` of a warning must count.
    """

    @wraps(function)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        with (
            np.errstate(all="warn", under="ignore"),
            special.errstate(all="ignore"),  # type: ignore[arg-type]
            decimal.localcontext(decimal_context(28)),
        ):
            return function(*arguments, **keywords)

    return wrapper


def methods_with_defaults(kind: Class) -> Class:
    """Apply `with_defaults` to every public method of a class."""
    for name, member in list(vars(kind).items()):
        if inspect.isfunction(member) and not name.startswith("_"):
            setattr(kind, name, with_defaults(member))
    return kind
