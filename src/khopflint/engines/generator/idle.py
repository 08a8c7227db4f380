"""Keeping a kernel's memory from one batch for the next, since fresh memory is slow to get."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

_Workspace = TypeVar("_Workspace")


class Idle(Generic[_Workspace]):
    """The workspaces that no batch is using. `fresh` makes another. Threads may share them."""

    def __init__(self, fresh: Callable[[], _Workspace]) -> None:
        self._fresh = fresh
        self._idle: list[_Workspace] = []

    @contextmanager
    def borrowed(self) -> Iterator[_Workspace]:
        """A `with` block that has a workspace to itself."""
        try:
            workspace = self._idle.pop()
        except IndexError:
            workspace = self._fresh()
        try:
            yield workspace
        finally:
            self._idle.append(workspace)
