"""Lines for the engines that no public call makes."""

from khopflint.exact.line import Line, Span


def line_of_parts(k, distance, parts, radius):
    """A line with a polynomial from each (start, polynomial) on; a `Density` has one, or steps."""
    line, parts = Line(k, distance, radius, None), [x for x in parts if x[0] < distance or not x[0]]
    ends = [start for start, _ in parts[1:]] + [distance]
    vars(line)["spans"] = [Span(a, b, poly) for (a, poly), b in zip(parts, ends, strict=True)]
    return line
