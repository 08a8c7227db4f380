"""Errors, in the words of the command that is running."""

import click

from ..errors import InputError, KhopflintError

# The name of the command's parameter, for each argument that the library calls something else.
_FLAGS = {
    "taus": "tau",
    "powers": "power",
    "random_state": "seed",
    "densities": "density",
    "distances": "distance",
}

# For a flag that some commands have and others lack: the flag that the others take in its place,
# and what to say about it.
_COUNTERPARTS = {
    "--lam": ("--density", "This command takes the density as --density."),
    "--density": ("--lam", "This command takes the density as --lam."),
    "--tau": ("--distance", "This command takes --distance, which is k * radius - tau."),
    "--distance": ("--tau", "This command takes --tau, which is k * radius - distance."),
}


def with_counterpart(error: click.NoSuchOption) -> click.NoSuchOption:
    """The error for an unknown flag, with advice if the command has another flag in its place."""
    params = error.ctx.command.params if error.ctx else []
    flag, advice = _COUNTERPARTS.get(error.option_name, (None, ""))
    if not any(flag in parameter.opts for parameter in params):
        return error
    message = f"No such option: {error.option_name}. {advice}"
    return click.NoSuchOption(error.option_name, message, ctx=error.ctx)


def for_command(error: KhopflintError, command: click.Command | None) -> KhopflintError:
    """The library's `error`, with the flag of `command` in place of a Python argument's name."""
    flags = {p.name: p.opts[-1] for p in (command.params if command else ())}
    if isinstance(error, InputError):
        name = _FLAGS.get(error.argument, error.argument)
        return InputError(flags.get(name, error.argument), error.problem)
    return error
