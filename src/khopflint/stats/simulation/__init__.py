"""Random graphs, and what can be estimated from their counts."""
