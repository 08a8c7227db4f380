"""The distribution of the count: its law, approximations, simulation and pictures."""

from ..machine.loading import prepare_numpy

prepare_numpy(scipy=True)
