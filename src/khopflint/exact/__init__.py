"""The public functions for exact results, which check their arguments and run an engine's plan."""
