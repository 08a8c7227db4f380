"""The connection to the Dask cluster that `--scheduler` names."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import click

from ..errors import InputError, KhopflintError
from ..machine.loading import import_extra
from ..runtime.settings import Runtime

_CONNECTING = 10  # seconds to wait for the scheduler to answer


@contextmanager
def on_cluster(runtime: Runtime, scheduler: str | None) -> Iterator[Runtime]:
    """Yield `runtime`, with an executor on the Dask cluster at `scheduler` unless that is None."""
    if scheduler is None:
        yield runtime
        return
    if not scheduler.strip():
        raise InputError("scheduler", "the address is empty; give one like tcp://host:8786")
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECTING, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError("scheduler", f"{error}; give an address like tcp://host:8786") from None
    except (OSError, RuntimeError) as error:
        raise KhopflintError(
            f"--scheduler: nothing answers at {scheduler} ({error}); start `dask scheduler` there"
        ) from None
    with client:
        if not client.nthreads():
            click.echo("Waiting for a worker to join the cluster.", err=True)
        yield replace(runtime, executor=client.get_executor())
