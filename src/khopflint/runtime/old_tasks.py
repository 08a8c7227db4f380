"""A worker's refusal of the tasks of khopflint 0.1.0, which carry no version.

A Dask worker dies of a task that it cannot unpickle, and the caller then waits for ever. So the
names in those tasks still resolve: the jobs to nothing, and the function to a refusal.
"""

import sys
from types import ModuleType
from typing import NoReturn

from .worker import other_version, version


class _Discarded:
    """Unpickles as None, which a scheduler can pass on to a worker of any version."""

    def __new__(cls, *fields: object) -> None:  # type: ignore[misc]
        return None


def compute_batch(*task: object) -> NoReturn:
    """What 0.1.0 asks of a worker, under the name `khopflint.runtime.batches.compute_batch`."""
    raise other_version(f"a worker has khopflint {version()}, and the caller has 0.1.0")


compute_batch.__module__ = f"{__package__}.batches"

_JOBS = ModuleType("the jobs of khopflint 0.1.0")
vars(_JOBS).update(dict.fromkeys(("SingleJob", "JointJob", "SymbolicJob", "Entry"), _Discarded))
for _name in ("single", "joint", "symbolic_job"):
    sys.modules[f"khopflint.engines.generator.{_name}"] = _JOBS
