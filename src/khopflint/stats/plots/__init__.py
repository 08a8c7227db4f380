"""Figures, each on a Matplotlib `ax` or else on a new one."""

from .against_distance import plot_against_distance
from .against_tau import plot_against_tau
from .graph import plot_graph
from .histogram import plot_histogram
from .normal_limit import plot_normal_limit

__all__ = [
    "plot_against_distance",
    "plot_against_tau",
    "plot_graph",
    "plot_histogram",
    "plot_normal_limit",
]
