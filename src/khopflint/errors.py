"""The errors and warnings that khopflint raises."""


class KhopflintError(Exception):
    """The base class of every error that khopflint raises on purpose.

    This class is raised directly when a checkpoint cannot be written, when an executor fails, or
    when a result that was computed modulo primes fails its check.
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

    The limits are listed in :doc:`/formats`. This error is also raised where a method or a plot
    that works in floats meets a number beyond their range.
    """


class FloatRangeError(ResourceLimitError, OverflowError):
    """A result is too large for a float. Python's protocols for numbers expect an `OverflowError`.

    This class is not public: callers catch either of its bases.
    """


class MissingExtraError(KhopflintError, ImportError):
    """SymPy, Matplotlib or Dask is needed and is not installed. This is an `ImportError` too."""


class KhopflintWarning(UserWarning):
    """The base class of every warning that khopflint gives.

    This class is used directly when a checkpoint file is damaged, when a long job has no batches
    and so cannot use the executor or checkpoints, when arithmetic or `subs` merges two spellings of
    one name, when every Dask worker is paused, when a plot leaves something out, and when rounding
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
