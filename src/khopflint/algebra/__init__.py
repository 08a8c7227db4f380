"""Exact numbers and polynomials, and the forms in which they are written."""
