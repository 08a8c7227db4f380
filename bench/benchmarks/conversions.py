"""Conversions of results of 10,481 and 67,970 terms; the time per term should not grow."""

import pickle

import khopflint as kf

from .exact import names

FORMS = {
    "terms": kf.Polynomial.terms,
    "str": str,
    "latex": kf.Polynomial.latex,
    "mathematica": kf.Polynomial.mathematica,
    "to_json": kf.Polynomial.to_json,
    "pickle and back": lambda p: pickle.loads(pickle.dumps(p)),
    "hash": hash,
    "to_flint": kf.Polynomial.to_flint,
    "to_numpy": kf.Polynomial.to_numpy,
    "to_sympy": kf.Polynomial.to_sympy,
}


class Conversions:
    params = [list(FORMS), [6, 7]]
    param_names = ["form", "endpoints"]
    timeout = 300
    number = 1
    repeat = (1, 3, 5.0)
    rounds = 1

    def setup(self, form, count):
        self.result = kf.joint_moment(4, names(count))

    def time_convert(self, form, count):
        FORMS[form](self.result)
