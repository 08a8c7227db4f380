"""Results as text: their notations, their export to SymPy, and their storage as JSON."""
