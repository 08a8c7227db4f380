"""The errors and warnings that khopflint raises."""


class KhopflintError(Exception):
    """The base of every error that khopflint raises on purpose."""


class InputError(KhopflintError, ValueError):
    """An argument cannot be used: `argument` names it, `problem` says why and how to fix it."""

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


def show(value: object) -> str:
    """A short `repr` for a message; it never fails on a huge number."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return f"a very large {type(value).__name__}"
    return text if len(text) <= 60 else f"{text[:40]}...{text[-12:]}"
