"""The true law of the count, where it is in reach."""
