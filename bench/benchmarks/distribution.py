"""Time and peak memory of `HopCount`: the law, its bounds, samples, a route and a tail."""

import khopflint as kf

from .exact import _Job


class Law(_Job):
    params = [[(2, 10**6), (3, 100), (4, 5)]]
    param_names = ["k, density"]

    def job(self, setting):
        k, density = setting
        kf.HopCount(k, k - 1, 1, density).pmf(0)


class Bounds(_Job):
    params = [[8, 16, 32]]
    param_names = ["order"]

    def job(self, order):
        kf.HopCount(4, "3.5", 1, 20).cdf_bounds(300, order)


class Samples(_Job):
    params = [[1, 2]]
    param_names = ["threads"]

    def job(self, threads):
        kf.HopCount(4, "3.5", 1, 20, runtime=kf.Runtime(threads=threads)).rvs(100_000, 1)


class Connection(_Job):
    params = [[5, 50, 150]]
    param_names = ["k"]

    def job(self, k):
        kf.HopCount(k, f"{3 * k + 1}/5", 1, 100).outage_probability()


class Tail(_Job):
    params = [[(5, 1000), (10, 1500)]]
    param_names = ["k, metres"]

    def job(self, setting):
        h = kf.HopCount(*setting, 250, "0.05")
        h.tail(h.mean(), random_state=1)
