"""The base class that makes `Polynomial` and `PiecewisePolynomial` immutable."""

from typing import Any, NoReturn

from ..machine.loading import import_extra


class Immutable:
    """An object that refuses assignment. This package fills it in with `object.__setattr__`."""

    __slots__ = ()

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: object) -> Any:
        return self

    def _sympy_(self) -> NoReturn:
        # Without this refusal, SymPy would round a result to a float in mixed arithmetic.
        error = import_extra("sympy", "sympy").SympifyError
        raise error(f"a {type(self).__name__}; call its to_sympy()")
