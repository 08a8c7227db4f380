"""The library's errors, in the words of the command that is running."""

import click

from ..errors import InputError, KhopflintError, ResourceLimitError
from ..machine.memory import OR_RAISE

# The name of the command's parameter, for each argument that the library calls something else.
_FLAGS = {
    "taus": "tau",
    "powers": "power",
    "random_state": "seed",
    "densities": "density",
    "distances": "distance",
}


def for_command(error: KhopflintError, command: click.Command | None) -> KhopflintError:
    """The library's `error`, reworded for a user of `command`.

    An `InputError` names the flag in place of the Python argument. A `ResourceLimitError` loses its
    advice to raise the memory limit if the command has no --max-memory.
    """
    flags = {p.name: p.opts[-1] for p in (command.params if command else ())}
    if isinstance(error, InputError):
        name = _FLAGS.get(error.argument, error.argument)
        return InputError(flags.get(name, error.argument), error.problem)
    if isinstance(error, ResourceLimitError) and "max_memory" not in flags:
        return ResourceLimitError(str(error).replace(OR_RAISE, ""))
    return error
