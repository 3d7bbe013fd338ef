"""One quantile without sorting: quickselect (Hoare 1961), with no branch on the values."""

from libc.math cimport INFINITY, nextafter
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc


cdef inline Py_ssize_t move_to_front(double* x, Py_ssize_t size, double limit) noexcept nogil:
    """Put the values below `limit` first, and count them."""
    cdef Py_ssize_t i, count = 0
    cdef double value
    for i in range(size):
        value = x[i]
        x[i] = x[count]
        x[count] = value
        count += value < limit
    return count


cdef double select(double* x, Py_ssize_t size, Py_ssize_t rank) noexcept nogil:
    """The value that sorting would put at `rank`."""
    cdef uint64_t random = 1
    cdef Py_ssize_t lower, third
    cdef double a, b, c, pivot
    while size > 2:
        # The places are drawn at random, since fixed ones could fall in step with a period.
        random, third = random * 6364136223846793005ULL + 1, size // 3
        lower = (random >> 32) * third >> 32
        a, b, c = x[lower], x[third + lower // 2], x[size - 1 - lower]
        pivot = max(min(a, b), min(max(a, b), c))
        lower = move_to_front(x, size, pivot)
        if rank < lower:
            size = lower
            continue
        if not lower:  # The pivot is the least value, so set all its copies aside.
            lower = move_to_front(x, size, nextafter(pivot, INFINITY))
            if rank < lower or not lower:
                return pivot
        x, size, rank = x + lower, size - lower, rank - lower
    return max(x[0], x[1]) if rank else min(x[0], x[size - 1])


def quantile(const double[:] values, double share, Py_ssize_t step=1):
    cdef Py_ssize_t at = 0, count = 0
    cdef double found = 0
    cdef double* sample = <double*>malloc((values.shape[0] // step + 1) * sizeof(double))
    if not sample:
        raise MemoryError
    with nogil:
        while at < values.shape[0]:
            sample[count] = values[at]
            count += values[at] == values[at]
            at += step
        if count:
            found = select(sample, count, <Py_ssize_t>(share * (count - 1)))
        free(sample)
    return found
