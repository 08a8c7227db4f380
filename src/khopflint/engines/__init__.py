"""The algorithms. Each turns a validated question into a plan, and `select` picks among them."""
