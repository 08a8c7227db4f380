"""Time and peak memory of whole calls for the exact results at any distance."""

import khopflint as kf

from .exact import _Job


class AllPieces(_Job):
    params = [[(3, 50), (4, 16), (5, 8), (6, 5), (8, 3)]]
    param_names = ["k, n"]

    def job(self, size):
        kf.piecewise_cumulant(*size)


class OnePiece(_Job):
    params = [[4, 10, 16]]
    param_names = ["n"]

    def job(self, n):
        kf.piecewise_moment(4, n, between=(2, 3))


class TwoPaths(_Job):
    params = [[10, 20, 30]]
    param_names = ["k"]

    def job(self, k):
        kf.piecewise_cumulant(k, 2)


class VarianceAtAShortDistance(_Job):
    params = [[20, 30]]
    param_names = ["k"]

    def job(self, k):
        kf.HopCount(k, 2.4, 1, 5).var()


class Densities(_Job):
    params = [["constant", "steps", "polynomial", "nodes"]]
    param_names = ["density"]

    def job(self, density):
        relays = {
            "constant": {"density": 3},
            "steps": {"density": kf.Density.steps([0, 0.75, 1.6, 3], [2, 5, 1])},
            "polynomial": {"density": kf.Density([1, 2])},
            "nodes": {"nodes": 12, "length": 4},
        }
        kf.HopCount(5, 2.7, 1, **relays[density]).cumulants(6)
