"""Algorithms that answer a question by way of another question.

Each takes a function `planner`, which gives the plan for the other question.
"""
