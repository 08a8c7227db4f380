"""The distribution of the count: its law, approximations, simulation and pictures."""

from ..loading import prepare_numpy

prepare_numpy(scipy=True)
