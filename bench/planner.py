"""Measures how well the planner chooses among the rows of its table, and what choosing costs.

For each job, every row that can answer it is planned and timed, unless its estimate is far above
that of the chosen plan or is only a bound. bench/choice.py judges the rows that have only bounds.

Arguments name the sections to run, and by default all run:

rows      the chosen row against the fastest row, for each job
estimates every row's estimate, its time, and the time to plan it
"""

import time

from timing import heading, row, run_sections, seconds_text, two_digits

import khopflint as kf
from khopflint.engines.select import Planner
from khopflint.exact.arguments import read_single
from khopflint.exact.piecewise import read_request
from khopflint.exact.solving import carry_out

RUNTIME = kf.Runtime()
FAR_ABOVE = 30  # a row whose estimate is this many times that of the chosen plan is not timed

ONE_RATE = [(3, 60), (4, 20), (4, 64), (5, 16), (7, 14), (8, 12), (8, 16), (9, 10), (9, 14)]
ONE_RATE += [(10, 8), (10, 13), (12, 6), (14, 6), (19, 4), (22, 4), (35, 3), (60, 3), (300, 2)]
UNEQUAL_RATES = [(7, 14), (8, 12), (10, 6), (10, 11), (12, 8), (22, 4), (100, 2)]
LEADING = [(3, 200), (4, 20), (4, 64), (5, 35), (6, 20), (10, 10), (30, 4), (200, 3)]
NAMED_LEADING = [(9, 4), (7, 6), (6, 7), (4, 12)]
AT_A_DISTANCE = [(4, 12, "2.4"), (6, 4, "3.4"), (3, 30, "1.4"), (50, 3, "0.41"), (6, 4, "2")]
AT_A_DISTANCE += [(6, 4, "5"), (40, 2, "0.4"), (8, 2, "1.4"), (12, 2, "1.4"), (20, 2, "18.4")]
AT_A_DISTANCE += [(20, 2, "7.4"), (12, 2, "t"), (100, 1, "50.4")]


def questions():
    for k, n in ONE_RATE:
        yield f"`cumulant({k}, {n})`", read_single(k, "tau", "lam").question(True, n)
    for k, n in UNEQUAL_RATES:
        question = read_single(k, "tau", range(1, k)).question(True, n)
        yield f"`cumulant({k}, {n})`, at the rates 1, 2, 3, …", question
    for k, n in LEADING:
        question = read_single(k, "tau", "lam").question(True, n, leading=True)
        yield f"`asymptotic_cumulant({k}, {n})`", question
    for k, n in NAMED_LEADING:
        question = read_single(k, "tau", [f"l{j}" for j in range(1, k)]).question(
            True, n, False, True
        )
        yield f"`asymptotic_cumulant({k}, {n})`, a name for each lens", question
    for k, n, distance in AT_A_DISTANCE:
        request = read_request("cumulants", k, n, distance, 1, 3)
        yield f"Order {n} at k = {k} and the distance {distance}", request.question


def least_seconds(function, *arguments):
    """The least time of the calls that start within a third of a second, and of two at least."""
    times = []
    while len(times) < 2 or sum(times) < 0.3:
        start = time.perf_counter()
        function(*arguments)
        times.append(time.perf_counter() - start)
    return min(times)


def rivals(question, chosen):
    """Yield each row that is worth timing, with its plan and the seconds that this plan takes."""
    planner = Planner(RUNTIME)
    for algorithm in planner.rows(question):
        plan = algorithm.plan(question, planner)
        if plan.cost.at_least is None and plan.cost.work < FAR_ABOVE * (chosen.cost.work + 10**6):
            yield algorithm, plan, least_seconds(carry_out, plan, RUNTIME)


def rows():
    heading("Job", "Chosen", "Its time", "Planning", "Fastest", "Times faster")
    for label, question in questions():
        chosen = Planner(RUNTIME).select(question)
        planning = least_seconds(lambda x: Planner(RUNTIME).select(x), question)
        timings = list(rivals(question, chosen))
        taken, name = next((x, a.name) for a, plan, x in timings if plan.cost == chosen.cost)
        least, best = min((x, a.name) for a, _, x in timings)
        row(label, name, *map(seconds_text, (taken, planning)), best, two_digits(taken / least))


def estimates():
    heading("Job", "Row", "Estimate, on one core", "Time, on all cores", "Planning")
    for label, question in questions():
        for algorithm, plan, taken in rivals(question, Planner(RUNTIME).select(question)):
            planning = least_seconds(lambda a, x: a.plan(x, Planner(RUNTIME)), algorithm, question)
            row(label, algorithm.name, *map(seconds_text, (plan.cost.work / 1e9, taken, planning)))


if __name__ == "__main__":
    run_sections(rows, estimates)
