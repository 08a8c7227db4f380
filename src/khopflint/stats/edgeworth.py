"""Pickles of the releases up to 0.2.0 look for `Edgeworth` in this module."""

from .approximations.edgeworth import Edgeworth as Edgeworth
