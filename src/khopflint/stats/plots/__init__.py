"""The plots. Each draws on the Matplotlib axes `ax`, or by default on a new figure."""

from .against_density import plot_against_density as plot_against_density
from .against_distance import plot_against_distance as plot_against_distance
from .against_tau import plot_against_tau as plot_against_tau
from .graph import plot_graph as plot_graph
from .histogram import plot_histogram as plot_histogram
from .normal_limit import plot_normal_limit as plot_normal_limit
