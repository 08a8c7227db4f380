"""The errors and warnings that khopflint raises."""

from importlib import import_module
from types import ModuleType


class KhopflintError(Exception):
    """The base of every error that khopflint raises on purpose."""


class InputError(KhopflintError, ValueError):
    """An argument cannot be used: `argument` names it, `problem` says why and how to mend it."""

    def __init__(self, argument: str, problem: str) -> None:
        super().__init__(argument, problem)
        self.argument = argument
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.argument}: {self.problem}"


class ResourceLimitError(KhopflintError):
    """A job was refused because it needs more than it may have."""


class MissingExtraError(KhopflintError, ImportError):
    """An optional dependency is not installed."""


class KhopflintWarning(UserWarning):
    """The base of every warning that khopflint gives."""


class ApproximationWarning(KhopflintWarning):
    """A series was evaluated where it is not to be trusted."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"this needs {package}, which is not installed; run `pip install {package}`,"
            f" or `pip install '.[{extra}]'` in khopflint's source folder"
        ) from error


def show(value: object) -> str:
    """A short `repr` for a message; it never fails on a huge number."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return f"a very large {type(value).__name__}"
    return text if len(text) <= 60 else f"{text[:40]}...{text[-12:]}"
