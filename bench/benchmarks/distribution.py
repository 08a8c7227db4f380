"""The law, its bounds and samples."""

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
