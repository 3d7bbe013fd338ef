"""The spectra of a series, and the lower bounds that spectra.h takes from them."""

import numpy as np

from libc.stdint cimport int32_t, uintptr_t

from surprise_cli.kernels import sliding


cdef extern from "spectra.h" nogil:
    void fill_group(const Plan*, Group, const double*, const double*, Py_ssize_t, Point*)
    void fill_query(const Plan*, Query*, const double*)
    void bound_pieces(const Plan*, Group, const Query*, Point*, double*, float*, int32_t*)


cdef blank_points(Py_ssize_t count):
    """A row of floats for each point. Each row is one cache line."""
    room = np.empty((count + 1) * PIECES, dtype=np.float32)
    cdef const float[::1] floats = room
    cdef Py_ssize_t skipped = -(<uintptr_t>&floats[0] // 4) % PIECES
    return room[skipped:skipped + count * PIECES].reshape(count, PIECES)


cdef reversed_bits(Py_ssize_t size):
    order = np.zeros(1, dtype=np.int32)
    while len(order) < size:
        order = np.concatenate((2 * order, 2 * order + 1))
    return order


cdef roots_of_unity(Py_ssize_t size):
    index = np.arange(size // 2).clip(1)
    quarter = 2.0 ** (np.frexp(index)[1] - 1)
    angle = np.outer((index - quarter) / quarter, [1, 2, 3]) * (np.pi / 2)
    return np.exp(1j * angle).astype(np.complex64).view(np.float32)


cdef class Spectra:
    def __init__(self, values, Py_ssize_t length, Py_ssize_t size, double floor, bint raw):
        self.values, self.step = values, size - length + 1
        self.groups = (len(values) - length) // (PIECES * self.step) + 1
        cdef const int32_t[::1] order = reversed_bits(size)
        cdef const float[:, ::1] roots = roots_of_unity(size)
        cdef float[:, ::1] spectrum = blank_points(size // 8)
        angle = np.outer(np.arange(length), np.arange(8)) * (2 * np.pi / size)
        turned = blank_points(length)
        turned[:, :8], turned[:, 8:] = np.cos(angle), np.sin(angle)
        cdef const float[:, ::1] turns = turned
        self.tables = order, roots, turns, spectrum
        self.plan = Plan(size, length, floor, raw, &order[0], &roots[0, 0], <Point*>&turns[0, 0])
        self.query.spectrum = <Point*>&spectrum[0, 0]
        self.bounds = blank_points(size)
        points = blank_points(self.groups * (size + 2 * self.step))
        self.points = points.reshape(self.groups, -1, PIECES)
        self.scales = np.empty((self.groups, 2, PIECES))

        cdef const double[::1] deviation = sliding.moments(values, length)[1]
        cdef Py_ssize_t index, first
        with nogil:
            for index in range(self.groups):
                first = index * PIECES * self.step
                fill_group(
                    &self.plan, self.group(index), &self.values[first], &deviation[first],
                    self.values.shape[0] - first, <Point*>&self.bounds[0, 0],
                )

    cdef Group group(self, Py_ssize_t index) noexcept nogil:
        cdef Group group
        group.spectrum = <Point*>&self.points[index, 0, 0]
        group.energy = group.spectrum + self.plan.size
        group.weight = group.energy + self.step
        group.center, group.norm = &self.scales[index, 0, 0], &self.scales[index, 1, 0]
        return group

    cdef void set_query(self, const double* window) noexcept nogil:
        fill_query(&self.plan, &self.query, window)

    cdef void bound_group(self, Py_ssize_t index) noexcept nogil:
        cdef Point* bounds = <Point*>&self.bounds[0, 0]
        bound_pieces(
            &self.plan, self.group(index), &self.query, bounds, self.unit, self.least, self.where
        )

    def lower_bounds(self, const double[::1] window):
        result = np.full((self.groups, PIECES, self.step), -np.inf)
        self.set_query(&window[0])
        for index in range(0 if self.query.is_doubtful else self.groups):
            self.bound_group(index)
            result[index] = (np.asarray(self.bounds)[:self.step] * np.array(self.unit)).T
        return result.ravel()[:self.values.shape[0] - self.plan.length + 1]
