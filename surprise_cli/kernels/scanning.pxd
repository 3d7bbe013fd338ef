"""The passes of scanning.h, and the quantiles that `watch` takes with them."""

cdef extern from "scanning.h" nogil:
    enum:
        STRIDE
    float of_rank(const float* values, int count, int rank, bint by_size)
    float middle_of_32(const float* values)
    void add_distances(
        float* distances, int count, const float* past, const float* latest, float fade, float most
    )
    int nearest(const float* distances, int count)


cdef inline float quantile(const float* values, int count, double share) noexcept nogil:
    return of_rank(values, count, <int>(share * (count - 1) + 0.499), False) if count else 0


cdef inline float size_quantile(const float* values, int count, double share) noexcept nogil:
    return of_rank(values, count, <int>(share * (count - 1) + 0.499), True) if count else 0


cdef inline float median_of_few(float* values, int count) noexcept nogil:
    """Leaves the values sorted."""
    cdef int i, j
    cdef float lower
    for i in range(1, count):
        for j in range(i, 0, -1):
            lower = min(values[j - 1], values[j])
            values[j] = max(values[j - 1], values[j])
            values[j - 1] = lower
    return (values[(count - 1) // 2] + values[count // 2]) / 2
