"""The probability that a route exists."""
