"""The errors and warnings that khopflint raises."""


class KhopflintError(Exception):
    """The base class of every error that khopflint raises on purpose.

    It is raised itself when a checkpoint or an executor fails, or when a result that was computed
    modulo primes fails its check.
    """


class InputError(KhopflintError, ValueError):
    """An argument cannot be used. This is a `ValueError` too.

    Parameters
    ----------
    argument : str
        The name of the argument. It is kept as an attribute.
    problem : str
        What is wrong with the argument, and how to fix it. It is kept as an attribute.
    """

    def __init__(self, argument: str, problem: str) -> None:
        super().__init__(argument, problem)
        self.argument = argument
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.argument}: {self.problem}"


class ResourceLimitError(KhopflintError):
    """A job was refused or stopped, because it needs more memory or work than it may have.

    The limits are listed in :doc:`/formats`.
    """


class MissingExtraError(KhopflintError, ImportError):
    """SymPy, Matplotlib or Dask is needed and is not installed. This is an `ImportError` too."""


class KhopflintWarning(UserWarning):
    """The base class of every warning that khopflint gives.

    It is given itself when a checkpoint is damaged or cannot be used, when two spellings of one
    name meet, when every Dask worker is paused, when a plot leaves something out, and when rounding
    decides the result of `count_paths`.
    """


class ApproximationWarning(KhopflintWarning):
    """An Edgeworth series, or a quantile far in a tail, is not to be trusted at this point."""


def show(value: object) -> str:
    """A short `repr` for a message; it never fails on a huge number."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return f"a very large {type(value).__name__}"
    return text if len(text) <= 60 else f"{text[:40]}...{text[-12:]}"
