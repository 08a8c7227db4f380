"""The time to evaluate a result at a point, by each of the three ways in algebra/evaluation.py.

"call" is what a user runs. It chooses among those ways, and so should be as fast as the best of
them. The points lie on both sides of the two crossovers at which that choice changes.
"""

from flint import fmpq

import khopflint as kf

RESULTS = {
    "59 terms": lambda: kf.cumulant(4, 30),
    "1000 long terms": lambda: kf.moment(2, 1000),
    "58,257 terms": lambda: kf.cumulant(6, 9, lam=list("abcde")),
}
POINTS = {
    "whole": fmpq(3),
    "1/2": fmpq(1, 2),
    "2/7": fmpq(2, 7),
    "5 digits": fmpq(12347, 10**5),
    "16 digits": fmpq(10**16 // 3, 10**16),
}


class Evaluation:
    params = [list(RESULTS), list(POINTS), ["call", "evaluation", "substitution", "splitting"]]
    param_names = ["result", "point", "way"]
    timeout = 300
    number = 1
    repeat = (1, 3, 2.0)
    rounds = 1

    def setup(self, result, point, way):
        p = RESULTS[result]()
        values = [POINTS[point] + i for i in range(len(p.variables))]
        if way == "call":
            self.run = lambda: p(**dict(zip(p.variables, values, strict=True)))
            return
        try:
            from khopflint.algebra.evaluation import by_substitution
            from khopflint.algebra.splitting import by_splitting
        except ImportError:  # a commit that has these ways elsewhere, or not at all
            raise NotImplementedError from None
        poly = p._parts.poly
        self.run = {
            "evaluation": lambda: poly(*values),
            "substitution": lambda: by_substitution(poly, values),
            "splitting": lambda: by_splitting(poly, values, ()),
        }[way]

    def time_value(self, result, point, way):
        self.run()
