"""The distribution of the count: its law, approximations, simulation and pictures."""
