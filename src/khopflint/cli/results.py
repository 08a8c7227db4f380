"""The commands that compute moments and cumulants."""

import json
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import click
from flint import fmpq

from ..algebra.scalars import decimal_text
from ..algebra.tables import Result
from ..engines.algorithms import METHODS
from ..errors import InputError
from ..exact import quantities
from ..exact.arguments import Rates, read_single
from ..exact.estimates import Estimate, estimate
from ..exact.piecewise import at_distance
from ..machine import memory
from ..runtime.cost import UNSIZED
from ..runtime.settings import Runtime
from . import options
from .cluster import on_cluster
from .output import FORMATS, aligned, deliver, destination, lines

_BOUNDS = {"upper bound": "at most ", "lower bound": "at least "}

_shared = options.together(
    options.option(
        "--lam",
        multiple=True,
        default=["lam"],
        metavar="RATE",
        help="The density of relays per unit of length: a number, a name, or poly:c0,c1,... for a"
        " polynomial in s. Give it once, or k - 1 times for a density in each lens. Lens j holds"
        " relay j of every path, at the position j * radius - s with s from 0 to tau."
        "  [default: lam]",
    ),
    options.option(
        "--method",
        type=options.choice(METHODS),
        default="auto",
        show_default=True,
        help="The algorithm; auto takes the one that is expected to be faster.",
    ),
    options.output(*FORMATS),
    options.running,
)
_single = options.together(
    options.hops,
    options.option(
        "-n", required=True, metavar="N", help="The order of the moment or the cumulant."
    ),
    options.option(
        "--tau",
        multiple=True,
        metavar="TAU",
        help="k * radius - distance, as a number or a name. The result holds if this is between 0"
        " and the radius.  [default: tau]",
    ),
    options.option(
        "--distance",
        metavar="T",
        help="The distance between the two nodes, in place of --tau. It may be any number, or a"
        " name, which gives a piecewise polynomial for all distances.",
    ),
    options.option("--radius", metavar="R", help="The longest hop, for --distance.  [default: 1]"),
    options.option("--all", "every", is_flag=True, help="Give every order from 0 to N."),
    _shared,
)
_joint = options.together(
    options.hops,
    options.option(
        "--tau",
        multiple=True,
        required=True,
        metavar="TAU",
        help="k * radius - distance for one count, as a number or a name, between 0 and the radius."
        " Repeat it for each count. If any is a name, list them from the smallest up.",
    ),
    options.option(
        "--power",
        multiple=True,
        metavar="P",
        help="The power to which a count is raised. Give one for each --tau.  [default: 1]",
    ),
    _shared,
)


@click.command()
@_single
def moment(**given: Any) -> None:
    """The n-th moment of the number of k-hop paths.

    The result is exact. A name, such as lam, in the place of a number stays a variable of it. By
    default the two nodes are between k - 1 and k radii apart; --distance allows any distance.

    \b
    Examples:
      khopflint moment -k 3 -n 4 --lam 1
      khopflint moment -k 4 -n 6 --all --tau 1/2 --lam 400
      khopflint moment -k 3 -n 2 --distance t --radius 250
    """
    _answer_single("moment", **given)


@click.command()
@_single
@options.option(
    "--leading",
    is_flag=True,
    help="Give only the term that leads as the densities grow, which costs far less at many hops."
    " The densities must be constant.",
)
def cumulant(leading: bool, **given: Any) -> None:
    """The n-th cumulant of the number of k-hop paths.

    The first two cumulants are the mean and the variance.

    The result is exact. A name, such as lam, in the place of a number stays a variable of it. By
    default the two nodes are between k - 1 and k radii apart; --distance allows any distance.

    \b
    Examples:
      khopflint cumulant -k 4 -n 8
      khopflint cumulant -k 4 -n 8 --tau 1/2 --lam 400
      khopflint cumulant -k 4 -n 3 --lam l1 --lam l2 --lam l3 --format latex
      khopflint cumulant -k 4 -n 3 --distance t
      khopflint cumulant -k 4 -n 2 --distance 2.5 --radius 1 --lam 3
      khopflint cumulant -k 4 -n 20 --all --format json -o c.json
      khopflint cumulant -k 50 -n 8 --leading
    """
    if leading and (given["distance"] is not None or given["radius"] is not None):
        raise InputError(
            "leading",
            "it holds from k - 1 radii on; in place of --distance, give --tau as k radii less the"
            " distance",
        )
    if leading and given["method"] != "auto":
        raise InputError("method", "it is for whole cumulants; leave it out with --leading")
    _answer_single("asymptotic_cumulant" if leading else "cumulant", **given)


@click.command("joint-moment")
@_joint
def joint_moment(tau: tuple[str, ...], power: tuple[str, ...], **given: Any) -> None:
    """A joint moment of the path counts at several distances.

    Each --tau stands for the number of k-hop paths to one distance, all in the same graph. The
    result is the exact mean of their product.

    \b
    Examples:
      khopflint joint-moment -k 3 --tau t1 --tau t2 --lam 1
      khopflint joint-moment -k 3 --tau 1/2 --tau 1 --lam poly:0,6
    """
    _answer("joint_moment", quantities.joint_moment, taus=tau, powers=power or None, **given)


@click.command("joint-cumulant")
@_joint
def joint_cumulant(tau: tuple[str, ...], power: tuple[str, ...], **given: Any) -> None:
    """A joint cumulant of the path counts at several distances.

    Each --tau stands for the number of k-hop paths to one distance, all in the same graph. The
    result is their exact joint cumulant, which for two counts is their covariance.

    \b
    Examples:
      khopflint joint-cumulant -k 3 --tau t1 --tau t2 --power 2 --power 1
    """
    _answer("joint_cumulant", quantities.joint_cumulant, taus=tau, powers=power or None, **given)


def _answer_single(
    quantity: str,
    tau: tuple[str, ...],
    distance: str | None,
    radius: str | None,
    every: bool,
    **given: Any,
) -> None:
    """Run `moment` or `cumulant`: in the lenses, unless --distance or --radius is given."""
    if len(set(tau)) > 1:
        joint = "joint-" + quantity.removeprefix("asymptotic_")
        raise InputError("tau", f"give it once, or use {joint} for several endpoints")
    in_lenses, quantity = partial(_in_lenses, quantity, every), quantity + "s" * every
    if distance is None and radius is None:
        _answer(quantity, in_lenses, tau=tau[0] if tau else "tau", **given)
        return
    if tau:
        raise InputError(
            "tau", "it stands for k radii less the distance; give it, or --distance and --radius"
        )
    if given.pop("method") != "auto":
        raise InputError("method", "it is a choice for --tau; leave it out with --distance")
    distance, radius = "t" if distance is None else distance, "1" if radius is None else radius
    _answer(quantity, partial(at_distance, quantity), distance=distance, radius=radius, **given)


def _in_lenses(
    quantity: str, every: bool, k: int, n: int, tau: str, lam: Rates, method: str, runtime: Runtime
) -> Result | list[Result]:
    results = quantities.answers(quantity, read_single(k, tau, lam), n, every, method, runtime)
    return [*results] if every else results[0]


def _answer(
    quantity: str,
    compute: Callable[..., Result | list[Result]],
    *,
    lam: tuple[str, ...],
    form: str,
    output: str | None,
    threads: str | None,
    max_memory: str | None,
    checkpoint: str | None,
    scheduler: str | None,
    dry_run: bool,
    **arguments: Any,
) -> None:
    """Write the result of `compute(**arguments)`, or with --dry-run what it would cost.

    The cost comes from `estimate`, so that function must accept the same `arguments`.
    """
    arguments["lam"] = options.rates(lam, "lam")
    runtime, path = options.local_runtime(threads, max_memory, checkpoint), destination(output)
    if dry_run or scheduler is not None:  # bad input is refused before a connection is made
        planned = runtime if scheduler is None else replace(runtime, executor=Executor())
        cost = estimate(**arguments, quantity=quantity, runtime=planned)
        if dry_run:
            deliver(None, _cost_lines(cost, form))
            return
    with on_cluster(runtime, scheduler) as connected:
        answer = compute(**arguments, runtime=connected)
    deliver(path, lines(answer, form))


def _cost_lines(cost: Estimate, form: str) -> Iterator[str]:
    """The output of --dry-run: JSON if `form` asks for it, and otherwise text."""
    fields = asdict(cost)
    if form == "json":
        texts = {x: str(fmpq(v)) if isinstance(v, int) else v for x, v in fields.items()}
        head = {"format": "khopflint.estimate", "version": 1}
        return iter([json.dumps(head | texts | {"fits": cost.fits})])
    refused = [("would be refused", cost.refusal)] if cost.refusal else []
    if cost.work == UNSIZED:
        return aligned([("method", cost.method), *refused])
    counts = [
        (x, decimal_text(fmpq(fields[x]))) for x in ("states", "primes", "batches", "threads")
    ]
    if cost.bytes <= cost.limit:
        verdict = "fits"
    elif cost.refusal:
        verdict = "past the limit"
    elif cost.fits:
        verdict = "would be started, and stopped if it reaches the limit"
    else:
        verdict = "would be refused"
    size = _BOUNDS.get(cost.basis, "") + memory.size_text(cost.bytes)
    seconds = decimal_text(fmpq(cost.work, 10**9), 2)
    rows = [
        ("method", cost.method),
        *counts,
        ("memory", f"{size} of {memory.size_text(cost.limit)}: {verdict}"),
        ("work", f"{'at most' if cost.basis in _BOUNDS else 'about'} {seconds} core-seconds"),
    ]
    return aligned(rows + refused)
