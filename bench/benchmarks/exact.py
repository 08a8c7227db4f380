"""Time and peak memory of whole calls of the exact functions, from k - 1 radii on."""

from fractions import Fraction

import khopflint as kf


def names(count, letter="t"):
    return [f"{letter}{i}" for i in range(1, count + 1)]


class _Job:
    """A benchmark of time and of peak memory. A subclass defines `params` and the method `job`."""

    timeout = 600
    repeat = (1, 5, 5.0)
    rounds = 1

    def time_call(self, *parameters):
        self.job(*parameters)

    def peakmem_call(self, *parameters):
        self.job(*parameters)


class GrowthInOrder(_Job):
    params = [[(3, 25), (3, 50), (3, 100), (3, 200), (4, 16), (4, 32), (4, 64), (4, 100), (5, 32)]]
    param_names = ["k, n"]

    def job(self, size):
        kf.cumulants(*size)


class GrowthInHops(_Job):
    params = [[2, 4, 6, 8, 10, 12, 16]]
    param_names = ["k"]

    def job(self, k):
        kf.cumulants(k, 8)


class ManyHops(_Job):
    params = [[(20, 8), (25, 6), (60, 4), (15, 10), (26, 8)]]
    param_names = ["k, n"]

    def job(self, size):
        kf.cumulant(*size)


class LeadingTerm(_Job):
    params = [[(50, 8), (3, 200), (4, 40), (200, 3)], ["one name", "numbers"]]
    param_names = ["k, n", "rates"]

    def job(self, size, rates):
        kf.asymptotic_cumulant(*size, lam=range(1, size[0]) if rates == "numbers" else "lam")


class LongEndpoint(_Job):
    params = [["1e9999", "1e-9999"], [1, "lam"]]
    param_names = ["tau", "lam"]

    def job(self, tau, lam):
        kf.cumulant(30, 5, tau=tau, lam=lam)


class SmallCalls(_Job):
    params = [[(3, 2), (3, 3), (4, 4), (4, 8)]]
    param_names = ["k, n"]

    def job(self, size):
        kf.cumulant(*size)


class Threads(_Job):
    params = [[1, 2, 4], [(4, 80), (16, 8)]]
    param_names = ["threads", "k, n"]

    def job(self, threads, size):
        kf.cumulants(*size, runtime=kf.Runtime(threads=threads))


class PerLens(_Job):
    params = [["names", "numbers", "density"], [6, 8]]
    param_names = ["rates", "n"]

    def job(self, rates, n):
        lam = {"names": names(5, "l"), "numbers": [1, 2, 3, 4, 5], "density": kf.Density([1, 2])}
        kf.cumulant(6, n, lam=lam[rates])


class NamedRates(_Job):
    params = [[(3, 60), (4, 30), (5, 16), (7, 8), (8, 8), (11, 4)]]
    param_names = ["k, n"]

    def job(self, size):
        kf.cumulant(*size, lam=names(size[0] - 1, "l"))


class TwoNames(_Job):
    params = [[(12, 8), (30, 4)]]
    param_names = ["k, n"]

    def job(self, size):
        first = size[0] // 2 - 1
        kf.cumulant(*size, lam=["a"] * first + ["b"] * (size[0] - 1 - first))


class UnequalRates(_Job):
    params = [[(4, 64), (20, 8), (25, 6), (60, 4)], ["1, 2, 3", "0.017, 0.023"]]
    param_names = ["k, n", "rates"]

    def job(self, size, rates):
        k, n = size
        kf.cumulant(k, n, lam=range(1, k) if rates == "1, 2, 3" else ([0.017, 0.023] * k)[: k - 1])


class NamedEndpoints(_Job):
    params = [["joint_moment", "joint_cumulant"], ["generator", "partitions"], [4, 6, 7]]
    param_names = ["quantity", "method", "endpoints"]

    def job(self, quantity, method, count):
        getattr(kf, quantity)(4, names(count), method=method)


class NumericEndpoints(_Job):
    params = [["lam", 2], [4, 8, 12]]
    param_names = ["lam", "endpoints"]

    def job(self, lam, count):
        kf.joint_cumulant(4, [Fraction(i, count) for i in range(1, count + 1)], lam=lam)


class Sparse(_Job):
    params = [["densities", "a named density", "few named endpoints", "names and numbers"]]
    param_names = ["kind"]

    def job(self, kind):
        density = kf.Density([1, "a"])
        if kind == "densities":
            kf.cumulant(4, 10, lam=[density, 1, kf.Density([2, 0, 3])])
        elif kind == "a named density":
            kf.joint_moment(3, ["s", "t"], powers=[5, 5], lam=density)
        elif kind == "few named endpoints":
            kf.joint_cumulant(4, ["s"] * 5 + ["t"] * 5)
        else:
            kf.joint_moment(4, [1, "t"], powers=[6, 4], lam=["a", 2, "b"])


class Reductions(_Job):
    params = [["two hops", "long numbers"]]
    param_names = ["kind"]

    def job(self, kind):
        if kind == "two hops":
            kf.moments(2, 80, lam=kf.Density([1, "a"]))
        else:
            kf.cumulant(4, 8, lam=[10**5000 + 1, 1, 3])


class ClosedForms(_Job):
    params = [[10, 200, 1000]]
    param_names = ["k"]

    def job(self, k):
        kf.variance(k)
