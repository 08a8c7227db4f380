"""The library's errors, in the words of the command that is running."""

import click

from ..errors import InputError, KhopflintError, ResourceLimitError
from ..machine.memory import OR_RAISE

# The library's arguments whose flags are not their names with dashes.
_FLAGS = {
    "taus": "tau",
    "powers": "power",
    "random_state": "seed",
    "densities": "density",
    "distances": "distance",
}


def for_command(error: KhopflintError, command: click.Command | None) -> KhopflintError:
    """The error with a flag in place of its argument, and without advice that has no flag here."""
    flags = {p.name: p.opts[-1] for p in (command.params if command else ())}
    if isinstance(error, InputError):
        name = _FLAGS.get(error.argument, error.argument)
        return InputError(flags.get(name, error.argument), error.problem)
    if isinstance(error, ResourceLimitError) and "max_memory" not in flags:
        return ResourceLimitError(str(error).replace(OR_RAISE, ""))
    return error
