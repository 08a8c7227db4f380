"""The fold and the formulas for one and two paths, each against the others and the plain fold."""

from math import factorial

import folding_plain
import pytest
from flint import fmpq, fmpq_poly
from lines import line_of_parts

import khopflint as kf
from khopflint.algebra.conversion import logarithm
from khopflint.engines.distance_question import DistanceQuestion
from khopflint.engines.folding.bounds import diagram_bits, jump_bits
from khopflint.engines.folding.fold_by_phases import plan_phases as plan_by_phases
from khopflint.engines.folding.fold_by_pieces import plan_pieces as plan_by_pieces
from khopflint.engines.folding.monomials import Fold
from khopflint.engines.folding.one_path import plan_mean_by_phases, plan_spline
from khopflint.engines.folding.segments import process
from khopflint.engines.folding.sizes import Sizes, SizeTable
from khopflint.engines.folding.two_paths import plan_two_paths
from khopflint.engines.in_turn import in_turn
from khopflint.engines.question import Plan
from khopflint.exact.line import Line
from khopflint.multimodular.prime_driver import PrimeDriver
from khopflint.multimodular.primes import choose_batches
from khopflint.runtime.budget import Budget
from khopflint.runtime.cancellation import Monitor
from khopflint.runtime.cost import Cost, share_out
from khopflint.runtime.job import Execution

ONE = fmpq(1)


def plan_pieces(question):
    return plan_by_pieces(question, SizeTable())


def plan_phases(question):
    return plan_by_phases(question, SizeTable())


def execution(plan, threads=1):
    runtime = kf.Runtime(threads=threads)
    return Execution(share_out(plan.cost, runtime), runtime, lambda done: None)


def run(plan, threads=1):
    return plan.run(execution(plan, threads))


def ask(cells, k, n, cumulant=False, lower=True):
    return DistanceQuestion(cumulant, k, n, lower, "t", ONE, cells, "lam")


def one(cell):
    return range(cell, cell + 1)


def fold(k, cell, n, cumulant=False, lower=True):
    return run(plan_pieces(ask(one(cell), k, n, cumulant, lower)))


@pytest.mark.parametrize(("k", "n"), [(2, 6), (3, 7), (4, 4), (5, 3), (6, 2)])
@pytest.mark.usefixtures("routines")
def test_every_piece_is_that_of_the_plain_fold(k, n):
    for cell in range(k):
        moments = fold(k, cell, n)
        assert moments[-1].to_dict() == folding_plain.moment(k, cell, n).to_dict()
        assert fold(k, cell, n, lower=False) == moments[-1:]
        cumulants = list(logarithm({(j,): x for j, x in enumerate(moments, 1)}).values())
        assert fold(k, cell, n, True) == cumulants
        assert fold(k, cell, n, True, False) == cumulants[-1:]


@pytest.mark.parametrize("k", range(2, 9))
def test_the_fold_agrees_with_the_formulas_for_one_and_two_paths(k):
    """From k = 7 a monomial's key takes several words."""
    for cumulant in (False, True):
        folded = [poly for cell in range(k) for poly in fold(k, cell, 2, cumulant)]
        assert run(plan_two_paths(ask(range(k), k, 2, cumulant))) == folded
    assert run(plan_spline(ask(range(k), k, 1))) == folded[::2]
    assert run(plan_two_paths(ask(range(1, k), k, 2, True, False))) == folded[3::2]


@pytest.mark.parametrize(("k", "n"), [(2, 30), (3, 25), (4, 12), (7, 4), (16, 2)])
def test_the_last_piece_is_the_generators(k, n):
    plan = plan_two_paths(ask(range(k - 1, k), k, 2, True))
    folded = run(plan) if n == 2 else fold(k, k - 1, n, True)
    for poly, expected in zip(folded, kf.cumulants(k, n)[1:], strict=True):
        for tau, lam in (("1/3", 2), ("5/7", "3/2")):
            assert str(poly(k - fmpq(tau), fmpq(lam))) == str(expected(tau=tau, lam=lam))


@pytest.mark.parametrize(("k", "n"), [(2, 12), (3, 20), (4, 8), (6, 3)])
@pytest.mark.usefixtures("routines")
def test_the_numeric_sweep_gives_the_values_of_the_pieces(k, n):
    lam, radius = fmpq(7, 3), fmpq(2, 5)
    for cell, offset in enumerate([fmpq(2, 7), fmpq(0), *[fmpq(5, 6)] * (k - 2)]):
        distance = (cell + offset) * radius
        # The second start changes nothing but the phases.
        parts = (fmpq(0), fmpq_poly([lam])), (distance / 3, fmpq_poly([lam]))
        question = line_of_parts(k, distance, parts, radius).question(False, n, lower=True)
        swept = [poly.coeffs()[0] for poly in run(plan_phases(question))]
        assert swept == [poly(cell + offset, lam * radius) for poly in fold(k, cell, n)]


@pytest.mark.parametrize("distance", [fmpq(1, 2), fmpq(2), fmpq(17, 5), fmpq(23, 4)])
def test_the_mean_at_a_varying_density_is_the_folds(distance):
    profile = ((fmpq(0), fmpq_poly([1, 2, 1])), (fmpq(4, 3), fmpq_poly([7, -1])))
    question = line_of_parts(6, distance, profile, ONE).question(False, 1, lower=True)
    assert run(plan_mean_by_phases(question)) == run(plan_phases(question))


def test_a_team_shares_one_batch():
    plan = plan_pieces(ask(one(3), 6, 4, True))
    assert plan.cost.batches == 1
    assert run(plan, threads=3) == run(plan)


@pytest.mark.parametrize(("k", "cell", "n"), [(2, 0, 40), (3, 1, 20), (4, 2, 9), (9, 1, 3)])
def test_the_bound_holds_with_primes_to_spare(k, cell, n):
    plan = plan_pieces(ask(one(cell), k, n, lower=False))
    job, bits = plan.drivers[0].job, diagram_bits(k - 1, cell, n, (k - 1) * n)
    integers = list(PrimeDriver(job, 2 * bits).run(execution(plan)).integers(0, job.size, 2 * bits))
    assert bits // 2 < max(integers).bit_length() <= bits
    assert integers[-1 - (k - 1) * n] % factorial(n) == 0  # disjoint paths can be permuted


@pytest.mark.parametrize("k", [2, 3, 6, 11])
@pytest.mark.usefixtures("routines")
def test_the_series_for_two_paths_may_be_truncated_at_any_knot(k):
    whole = run(plan_two_paths(ask(range(k), k, 2)))
    for cell in range(k):
        truncated = plan_two_paths(ask(range(cell + 1), k, 2), truncated=True)
        assert run(truncated) == whole[: 2 * cell + 2]


@pytest.mark.parametrize(("k", "cells"), [(2, 2), (5, 5), (12, 12), (12, 2), (12, 5), (25, 3)])
def test_the_bound_for_two_paths_holds_with_primes_to_spare(k, cells):
    plan = plan_two_paths(ask(range(cells), k, 2), truncated=cells < k)
    job, bits = plan.drivers[0].job, jump_bits(*plan.drivers[0].job)
    integers = (
        PrimeDriver(job, 2 * bits + 1).run(execution(plan)).integers(0, job.size, 2 * bits, True)
    )
    assert 0 < max(map(abs, integers)).bit_length() <= bits


def test_the_monomials_are_those_that_the_shears_reach():
    rules, n = process(5, 2), 3

    def closure(seeds, arrivals):
        found = list(dict.fromkeys(seeds))
        seen = set(found)
        for monomial in found:
            for variable, factors, _ in (shear for arrival in arrivals for shear in arrival):
                if variable in monomial:
                    i = monomial.index(variable)
                    image = tuple(sorted(monomial[:i] + monomial[i + 1 :] + factors))
                    if image not in seen:
                        seen.add(image)
                        found.append(image)
        return found

    after = closure([(0,) * j for j in range(n + 1)], rules.after)
    before = closure([x for x in after if set(rules.late).isdisjoint(x)], rules.before)
    built = Fold(rules, n, Monitor())
    assert (built.before.count, built.after.count) == (len(before), len(after))


@pytest.mark.parametrize(("k", "cell", "n"), [(3, 1, 60), (4, 2, 14), (5, 2, 7), (6, 4, 5)])
def test_sizes_from_low_orders_are_near_the_truth(k, cell, n):
    size, built = Sizes(k, cell).at(n), Fold(process(k, cell), n, Monitor())
    assert size.monomials == pytest.approx(built.before.count + built.after.count, rel=0.3)
    assert size.edges == pytest.approx(built.before.edges + built.after.edges, rel=0.5)


def one_plan_for_each_kernel():
    line = Line(4, fmpq(5, 2), ONE, kf.Density([1, 1]))
    return [
        plan_pieces(ask(one(2), 4, 7, True)),
        plan_phases(line.question(False, 7, lower=True)),
        plan_two_paths(ask(range(9), 9, 2)),
        plan_two_paths(ask(range(4), 14, 2), truncated=True),
    ]


def test_kernels_show_progress_and_stop_when_cancelled():
    for plan in one_plan_for_each_kernel():
        monitor, [batch] = Monitor(), choose_batches(1)
        kernel = plan.drivers[0].job.kernel(monitor)
        kernel(batch, 1, monitor)
        assert monitor.done == pytest.approx(1)
        monitor.cancel()
        with pytest.raises(InterruptedError):
            kernel(batch, 1, monitor)
        with pytest.raises(InterruptedError):
            plan.drivers[0].job.kernel(monitor)


def test_kernels_draw_on_the_budget_about_what_they_announce():
    for plan in one_plan_for_each_kernel():
        with Budget(10**9) as budget:
            run(plan)
        assert plan.cost.peak(1) / 3 < budget.peak < 1.3 * plan.cost.peak(1)
        with pytest.raises(kf.ResourceLimitError), Budget(budget.peak // 2):
            run(plan)


def test_the_progress_of_several_plans_is_weighed_by_their_work():
    def part(work):
        return Plan("folding", Cost(work, 0), lambda how: [how.report(0.5)])

    shown = []
    in_turn([part(2000), part(8000)]).run(Execution(None, kf.Runtime(), shown.append))
    assert shown == pytest.approx([0.1, 0.6], abs=1e-3)
