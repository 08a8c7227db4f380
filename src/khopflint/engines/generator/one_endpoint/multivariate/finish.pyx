"""From the results of the sweeps at all points to the box of each wanted moment or cumulant.

The sweeps' small boxes are put in their places in the whole box of their order, which is then
interpolated along each axis at points. That gives m! times each coefficient of total degree m in
the moment. For cumulants, the m! are divided out of the lower orders, `logarithm.pyx` evaluates
κ_j - M_j on a grid, and that difference is interpolated, multiplied by the m!, and added.
"""

from cpython.bytes cimport PyBytes_AS_STRING

from .....multimodular.field cimport KH_LANES, Field, kh_vec
from .....multimodular.limbs cimport read_word
from .....runtime.cancellation cimport Monitor
from .boxes cimport Boxes
from .interpolation cimport Interpolation
from .logarithm cimport GridLogarithm

from .....multimodular.crt import wrong_batch


def finish(job, bint cumulant, size_t first, primes, batches, size_t team, Monitor monitor):
    """The payload with the box of the moment or cumulant of each order from `first` to n.

    `job` is a `SweepsJob`, whose moments may start at a lower order than `first`. `batches` has a
    pair for each of its batches at these primes: the points that `BoxSweep.evaluate` took, and the
    payload that it gave.
    """
    cdef size_t order, axis, longest = job.longest_axis, n = job.n, lowest = job.first
    cdef size_t at_points = job.at_points
    cdef Boxes boxes = Boxes(job.axis_of, n)
    cdef Field field = Field(primes, boxes.d * n)
    # The boxes of the orders from `lowest` on. For a cumulant, those are all the orders.
    cdef size_t skipped = boxes.offset(lowest), end = boxes.offset(n + 1)
    cdef kh_vec *answers = <kh_vec *>field.arena.take(end - skipped, sizeof(kh_vec))
    cdef kh_vec *box
    cdef Interpolation interpolation = Interpolation(team, monitor, field, boxes, longest)
    _place(boxes, answers, skipped, at_points, batches, monitor)
    with interpolation:
        for axis in range(at_points):
            with nogil:
                for order in range(lowest, n + 1):
                    box = answers + (boxes.offset(order) - skipped)
                    interpolation.along(box, order, axis, boxes.lenses[axis])
            monitor.show((axis + 1.0) / at_points / (3 if cumulant else 1))
        if cumulant and n > 1:
            _take_logarithm(interpolation, answers, first + (first == 1))
    monitor.check_cancelled()
    return field.export(answers + (boxes.offset(first) - skipped), end - boxes.offset(first))


cdef _place(
    Boxes boxes, kh_vec *answers, size_t skipped, size_t at_points, batches, Monitor monitor
):
    """Copy the sweeps' boxes from the payloads of `batches` to their places in `answers`.

    That array lacks the first `skipped` entries of the layout of `boxes`.
    """
    cdef size_t order, axis, lane, stride, size
    cdef kh_vec *entry
    cdef const unsigned char *words
    cdef const unsigned char *end
    for points, payload in batches:
        monitor.check_cancelled()
        words = <const unsigned char *>PyBytes_AS_STRING(<bytes?>payload)
        end = words + len(payload)
        for values, orders in points:
            for order in orders:
                entry = answers + (boxes.offset(order) - skipped)
                for axis in range(at_points):
                    entry += (<size_t>values[axis] - 1) * boxes.stride(order, axis)
                stride = boxes.stride(order, at_points)
                size = boxes.size(order) // stride
                if size * sizeof(kh_vec) > <size_t>(end - words):
                    raise wrong_batch()
                for _ in range(size):
                    for lane in range(<size_t>KH_LANES):
                        entry.lane[lane] = read_word(words + 8 * lane)
                    entry, words = entry + stride, words + sizeof(kh_vec)
        if words != end:
            raise wrong_batch()


cdef _take_logarithm(Interpolation interpolation, kh_vec *answers, size_t first):
    """Turn the moments in `answers` into cumulants, for the orders from `first` >= 2 on."""
    cdef Field field = interpolation.field
    cdef Boxes boxes = interpolation.boxes
    cdef Monitor monitor = interpolation.monitor
    cdef size_t order, axis, d = boxes.d, n = boxes.n, axes = boxes.axes
    cdef GridLogarithm logarithm = GridLogarithm(interpolation.size, monitor, field, boxes, first)
    cdef kh_vec *box
    cdef kh_vec *difference
    with logarithm, nogil:
        for order in range(1, n):
            box = answers + boxes.offset(order)
            boxes.scale(field, box, order, axes, field.inverse_factorial + d)
        logarithm.take(answers, 1.0 / 3, 5.0 / 6)
    with nogil:
        if first == 2:
            boxes.scale(field, answers, 1, axes, field.factorial + d)
        for order in range(first, n + 1):
            box, difference = answers + boxes.offset(order), logarithm.difference(order)
            for axis in range(axes):
                interpolation.along(difference, order - 1, axis, 2 * boxes.lenses[axis])
            boxes.scale(field, difference, order - 1, axes, field.factorial + 2 * d)
            if order < n:
                boxes.scale(field, box, order, axes, field.factorial + d)
            _add_difference(field, boxes, order, box, difference, axes - 1)


cdef void _add_difference(
    Field field, Boxes boxes, size_t order, kh_vec *box, const kh_vec *difference, size_t axis
) noexcept nogil:
    """Add a `difference` to the `box` of its order. Both have only the axes up to `axis`."""
    cdef size_t i, extent = boxes.extent(order - 1, axis), stride = boxes.stride(order, axis)
    box += boxes.lenses[axis] * stride  # the exponents of the difference start that much higher
    if not axis:
        field.add(box, box, difference, extent)
        return
    for i in range(extent):
        _add_difference(field, boxes, order, box + i * stride, difference, axis - 1)
        difference += boxes.stride(order - 1, axis)
