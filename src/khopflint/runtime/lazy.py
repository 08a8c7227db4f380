"""Attributes that are computed on first use, without a lock.

Up to Python 3.11, `functools.cached_property` holds one lock for all instances of a class while it
computes. Unrelated calls in other threads then wait, and a child that is forked meanwhile waits for
ever.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class lazy(Generic[Value]):
    """A decorator like `property`, whose value is then kept in the instance's `__dict__`.

    Two threads that ask the same instance at once may both compute the value. They get the same
    object, which is the one that was finished first.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: object = None) -> Value:
        if instance is None:  # looked up on the class, as `help` does
            return self  # type: ignore[return-value]
        value: Value = vars(instance).setdefault(self._compute.__name__, self._compute(instance))
        return value
