"""The command group, and the one place where errors become messages and exit statuses."""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import click

from .. import __version__
from ..errors import InputError, KhopflintError, KhopflintWarning
from ..machine.memory import shortage
from .distribution import describe, simulate
from .messages import for_command, with_counterpart
from .plotting import plot
from .results import cumulant, joint_cumulant, joint_moment, moment
from .stored import evaluate

_BAD_INPUT, _FAILURE, _INTERRUPTED = 2, 1, 130


class _Commands(click.Group):
    """A group that rewords errors for the running command, and takes a closed pipe as success."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise for_command(error, self.get_command(ctx, ctx.invoked_subcommand or "")) from None
        except click.NoSuchOption as error:
            raise with_counterpart(error) from None
        except BrokenPipeError:
            _abandon_stdout()
            return 0


@click.group(
    cls=_Commands,
    commands=[moment, cumulant, joint_moment, joint_cumulant, evaluate, describe, simulate, plot],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="khopflint", message="%(prog)s %(version)s")
def khopflint() -> None:
    """Exact moments and cumulants of k-hop path counts in the 1D unit disk random graph.

    Relays lie at random on a line between two nodes. A path, or route, joins the two nodes in
    exactly k hops, each forward and at most one radius long. The commands for moments and
    cumulants print exact formulas for the number of paths. For probabilities, start with describe.

    \b
    Examples:
      khopflint cumulant -k 4 -n 8
      khopflint describe -k 4 --distance 350 --radius 100 --density 0.06
      khopflint moment --help
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = partial(_show_warning, warnings.showwarning)
            return khopflint.main(arguments, "khopflint", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        return _INTERRUPTED
    except KhopflintError as error:
        click.echo(f"Error: {error}", err=True)
        return _BAD_INPUT if isinstance(error, InputError) else _FAILURE
    except MemoryError:
        click.echo(f"Error: {shortage()}", err=True)
        return _FAILURE
    except OSError as error:
        _abandon_stdout()
        click.echo(f"Error: {error}", err=True)
        return _FAILURE


def _show_warning(usual: Callable[..., None], warning: Warning | str, *details: Any) -> None:
    """Show a `KhopflintWarning` without a file and a line number, and any other as `usual` does."""
    if isinstance(warning, KhopflintWarning):
        click.echo(f"Warning: {warning}", err=True)
    else:
        usual(warning, *details)


def _abandon_stdout() -> None:
    """Point standard output at the null device, so that Python's flush at exit cannot fail too."""
    if sys.stdout is sys.__stdout__ and sys.stdout is not None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
