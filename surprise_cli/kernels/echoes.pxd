"""Echoes: the earlier stretches that are most like the latest one.

What followed them is a forecast that needs no clock and no fixed period. How far even the nearest
is says how new the latest shape is, as in a left matrix profile.
"""

from libc.math cimport INFINITY, NAN
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memmove, memset

from surprise_cli.kernels.scanning cimport STRIDE, add_distances, median_of_few, nearest

cdef enum:
    LAGS = 1024
    SHORTEST_LAG = 8
    DISTANT_LAG = 160  # An incident that is shorter cannot be its own echo.
    KEPT = 1040  # the longest lag, and a stride
    SLACK = 112  # The past moves down once in so many samples, and so stays in one piece.
    ECHOES = 3
    SETTLING = 48  # It takes so many samples to tell which stretches are alike.

cdef struct Echoes:
    float past[KEPT + SLACK]
    float distances[LAGS]  # the longest lag first
    float novelty  # the least of those from DISTANT_LAG on
    float rhythm  # the share of the time in which the nearest stretch is not just the one before
    uint64_t lags[ECHOES]
    uint64_t count
    uint64_t unbroken  # the samples since the last break in time


cdef inline float* end_of(Echoes* echoes) noexcept nogil:
    """Just past the latest sample."""
    return &echoes.past[KEPT + echoes.count % SLACK]


cdef inline float earlier(Echoes* echoes, int lag) noexcept nogil:
    """The sample `lag` before the next, which is 1 for the latest."""
    return (end_of(echoes) - lag)[0]


cdef inline void remember(Echoes* echoes, float value, float most) noexcept nogil:
    """Take in a sample. No sample adds more than `most` to a distance, or a spike would linger."""
    end_of(echoes)[0] = value
    echoes.count += 1
    echoes.unbroken += 1
    if echoes.count % SLACK == 0:
        memmove(echoes.past, &echoes.past[SLACK], KEPT * sizeof(float))
    if echoes.count % STRIDE == 0 and echoes.count >= 4 * STRIDE and echoes.unbroken >= STRIDE:
        _compare(echoes, most * STRIDE)


cdef inline void lose_phase(Echoes* echoes) noexcept nogil:
    """After a break in time, the stretches that were alike no longer are."""
    if echoes.unbroken >= STRIDE:
        memset(echoes.distances, 0, sizeof(echoes.distances))
    echoes.unbroken = 0


cdef inline float echo(Echoes* echoes) noexcept nogil:
    """The median of what came next in the nearest stretches; NaN if they are not known yet."""
    cdef float followed[ECHOES]
    cdef int at
    if echoes.unbroken < SETTLING:
        return NAN
    for at in range(ECHOES):
        followed[at] = earlier(echoes, min(max(<int>echoes.lags[at], 1), <int>KEPT))
    return median_of_few(followed, ECHOES)


cdef inline void _compare(Echoes* echoes, float most) noexcept nogil:
    cdef int count = min(echoes.count - STRIDE - SHORTEST_LAG + 1, <uint64_t>LAGS), at, near, rank
    cdef int longest = count + SHORTEST_LAG - 1
    cdef float* latest = end_of(echoes) - STRIDE
    cdef float* distances = &echoes.distances[LAGS - count]
    cdef float others[LAGS]
    if echoes.count < LAGS + 2 * STRIDE + SHORTEST_LAG - 1:
        # A lag that has just come within reach starts as the worst, and has to prove itself.
        for at in range(count):
            distances[0] = max(distances[0], distances[at])
        for at in range(STRIDE):
            distances[at] = distances[0]
    # Each stride fades the earlier ones by a tenth, so a stretch is about 80 samples long.
    add_distances(distances, count, latest - longest, latest, 0.9, most)
    if echoes.rhythm > 0.5 and longest >= DISTANT_LAG:
        echoes.novelty = distances[nearest(distances, longest - DISTANT_LAG + 1)]
    memcpy(others, distances, count * sizeof(float))
    for rank in range(ECHOES):
        at = nearest(others, count)
        echoes.lags[rank] = longest - at
        if rank == 0:
            echoes.rhythm += ((longest - at > 12) - echoes.rhythm) / min(count // STRIDE, 16)
        for near in range(max(0, at - 3), min(count, at + 4)):
            others[near] = INFINITY
