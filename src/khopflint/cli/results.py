"""The commands that compute moments and cumulants."""

import json
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import asdict, replace
from typing import Any

import click
from flint import fmpq

from .. import memory
from ..algebra.scalars import decimal_text
from ..errors import InputError
from ..exact import quantities
from ..exact.estimates import Estimate, estimate
from ..exact.solving import METHODS
from . import options
from .cluster import on_cluster
from .output import FORMATS, aligned, deliver, destination, lines

_shared = options.together(
    options.option(
        "--lam",
        multiple=True,
        default=["lam"],
        metavar="RATE",
        help="A number, a name or poly:c0,c1,...; once, or once for each lens.  [default: lam]",
    ),
    options.option("--method", type=options.choice(METHODS), default="auto", show_default=True),
    options.output(*FORMATS),
    options.running,
)
_single = options.together(
    options.hops,
    options.option("-n", required=True, metavar="N", help="The order."),
    options.option(
        "--tau",
        multiple=True,
        default=["tau"],
        metavar="TAU",
        help="k radii less the distance: a number or a name.  [default: tau]",
    ),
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
        help="An endpoint; repeat it. With a name among them, list them from the smallest up.",
    ),
    options.option("--power", multiple=True, metavar="P", help="A power for each --tau."),
    _shared,
)


@click.command()
@_single
def moment(**given: Any) -> None:
    """The n-th moment of the number of k-hop paths.

    \b
    Examples:
      khopflint moment -k 3 -n 4 --lam 1
      khopflint moment -k 4 -n 6 --all --tau 1/2 --lam 400
    """
    _answer_single("moment", **given)


@click.command()
@_single
def cumulant(**given: Any) -> None:
    """The n-th cumulant of the number of k-hop paths.

    \b
    Examples:
      khopflint cumulant -k 4 -n 8
      khopflint cumulant -k 4 -n 8 --tau 1/2 --lam 400
      khopflint cumulant -k 4 -n 3 --lam l1 --lam l2 --lam l3 --format latex
      khopflint cumulant -k 4 -n 20 --all --format json -o c.json
    """
    _answer_single("cumulant", **given)


@click.command("joint-moment")
@_joint
def joint_moment(tau: tuple[str, ...], power: tuple[str, ...], **given: Any) -> None:
    """The joint moment of the counts at several endpoints.

    \b
    Examples:
      khopflint joint-moment -k 3 --tau t1 --tau t2 --lam 1
      khopflint joint-moment -k 3 --tau 1/2 --tau 1 --lam poly:0,6
    """
    _answer("joint_moment", {"taus": tau, "powers": power or None}, **given)


@click.command("joint-cumulant")
@_joint
def joint_cumulant(tau: tuple[str, ...], power: tuple[str, ...], **given: Any) -> None:
    """The joint cumulant of the counts at several endpoints.

    \b
    Examples:
      khopflint joint-cumulant -k 3 --tau t1 --tau t2 --power 2 --power 1
    """
    _answer("joint_cumulant", {"taus": tau, "powers": power or None}, **given)


def _answer_single(quantity: str, n: str, tau: tuple[str, ...], every: bool, **given: Any) -> None:
    if len(set(tau)) > 1:
        raise InputError("tau", f"give it once, or use joint-{quantity} for several endpoints")
    _answer(quantity + "s" * every, {"n": n, "tau": tau[0]}, **given)


def _answer(
    quantity: str,
    question: dict[str, Any],
    *,
    lam: tuple[str, ...],
    form: str,
    output: str | None,
    threads: str | None,
    max_memory: str | None,
    checkpoint: str | None,
    scheduler: str | None,
    dry_run: bool,
    **more: Any,
) -> None:
    arguments: dict[str, Any] = question | more | {"lam": options.rates(lam, "lam")}
    runtime, path = options.local_runtime(threads, max_memory, checkpoint), destination(output)
    if dry_run or scheduler is not None:  # bad input is refused before a connection is made
        planned = runtime if scheduler is None else replace(runtime, executor=Executor())
        cost = estimate(**arguments, quantity=quantity, runtime=planned)
        if dry_run:
            deliver(None, _cost_lines(cost, form))
            return
    with on_cluster(runtime, scheduler) as connected:
        answer = getattr(quantities, quantity)(**arguments, runtime=connected)
    deliver(path, lines(answer, form))


def _cost_lines(cost: Estimate, form: str) -> Iterator[str]:
    figures = asdict(cost)
    if form == "json":
        texts = {x: v if x == "method" else str(fmpq(v)) for x, v in figures.items()}
        head = {"format": "khopflint.estimate", "version": 1}
        return iter([json.dumps(head | texts | {"fits": cost.fits})])
    counts = [
        (x, decimal_text(fmpq(figures[x]))) for x in ("states", "primes", "batches", "threads")
    ]
    verdict = "fits" if cost.fits else "would be refused"
    return aligned(
        [
            ("method", cost.method),
            *counts,
            (
                "memory",
                f"{memory.size_text(cost.bytes)} of {memory.size_text(cost.limit)}: {verdict}",
            ),
            ("work", f"about {decimal_text(fmpq(cost.work, 10**9), 2)} core-seconds"),
        ]
    )
