"""Answering a question at any distance from other cells, or from its own cells in two groups."""

from collections.abc import Callable
from dataclasses import replace

from ..distance_question import DistanceQuestion
from ..in_turn import in_turn
from ..question import Plan


def has_an_end_cell(question: DistanceQuestion) -> bool:
    """Whether the question has several cells, and cell 0 or cell k - 1 is among them."""
    cells = question.cells
    return len(cells) > 1 and (cells[0] == 0 or cells[-1] == question.k - 1)


def plan_end_cell_apart(
    question: DistanceQuestion, planner: Callable[[DistanceQuestion], Plan]
) -> Plan:
    """The plan that treats cell k - 1, or else cell 0, as a question of its own.

    These two cells are far simpler than those between them, so they may get another algorithm.
    """
    cells = question.cells
    cut = -1 if cells[-1] == question.k - 1 else 1
    return in_turn(planner(replace(question, cells=part)) for part in (cells[:cut], cells[cut:]))


def is_at_a_knot(question: DistanceQuestion) -> bool:
    """Whether the density is constant, and the distance is the number at which its cell starts."""
    return question.constant and question.distance == question.cells[0] * question.radius


def plan_nearer_cell(
    question: DistanceQuestion, planner: Callable[[DistanceQuestion], Plan]
) -> Plan:
    """The plan for a knot that uses the piece which ends there, since both pieces agree on it."""
    cell = question.cells[0]
    return planner(replace(question, cells=range(cell - 1, cell), phases=None))
