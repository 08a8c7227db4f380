"""Pickles of the releases up to 0.2.0 look for `Series` in this module."""

from .approximations.expansions import Series as Series
