"""Moments at any distance: the line is folded into cells, which are swept side by side."""
