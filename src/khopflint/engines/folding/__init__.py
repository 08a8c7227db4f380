"""The fold, which gives moments at any distance, and the formulas for its special cases.

The line is cut into cells of one radius. The fold lays them side by side, and passes through all of
them at once. segments.py defines the process that results, and docs/method.md has the proofs.
"""
