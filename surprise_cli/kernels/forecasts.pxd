"""Four forecasts of the next sample, and which of them has done best.

Each has a base: the median of the last 512 samples, of the echoes, of the peers by day, or of those
by week. A series may also have moved away from its base for a while, or for good. So each forecast
takes whichever is nearer to the sample, its base or its base with the median of its last 32
errors. That is why a lasting change ends as an incident, and why the way back is none.
"""

from libc.math cimport NAN, fabsf, isnan
from libc.stdint cimport uint64_t

from surprise_cli.kernels.record cimport HIGHEST, Record, add_error, add_size, far_from, spread_at
from surprise_cli.kernels.scanning cimport middle_of_32, quantile

cdef enum:
    LEVEL, ECHO, BY_DAY, BY_WEEK, FORECASTS

cdef enum:
    RECENT = 32

cdef struct Forecast:
    float offsets[RECENT]  # a ring of how far samples were from the base; for LEVEL, the samples
    float gains[RECENT]  # the same as factors
    float offset  # the median of the offsets
    float base, expected  # NaN if there is none
    float spread
    float advantage  # how much smaller its errors are than those of LEVEL, as a share
    uint64_t peers


cdef inline float nearer(float value, float one, float other) noexcept nogil:
    """`one`, unless `other` is a number and nearer to `value`."""
    return other if fabsf(value - other) < fabsf(value - one) else one


cdef inline float recent_median(const float* ring, uint64_t count) noexcept nogil:
    return middle_of_32(ring) if count >= RECENT else quantile(ring, count, 0.5)


cdef inline void expect(
    Forecast* forecast, const Record* record, int kind, float value, float zero
) noexcept nogil:
    """Set what was expected of `value`. `zero` is where the values' own zero lies."""
    cdef float moved = forecast.offset + (0 if kind == LEVEL else forecast.base)
    forecast.expected = nearer(value, forecast.base, moved if record.count >= 4 else NAN)
    forecast.spread = spread_at(record, forecast.expected)
    if kind >= BY_DAY and record.count >= 4 and forecast.base > zero:
        if fabsf(value - forecast.expected) > record.q90 * forecast.spread:
            # Traffic changes by a factor, and an outage makes it 0 at any hour.
            moved = zero + (forecast.base - zero) * recent_median(forecast.gains, record.count)
            forecast.expected = nearer(value, forecast.expected, moved)


cdef inline void learn(
    Forecast* forecast, Record* record, int kind, float value, float jump, float zero, float step
) noexcept nogil:
    cdef float error = value - forecast.expected
    cdef int at = record.count % RECENT
    forecast.offsets[at] = value - (0 if kind == LEVEL else forecast.base)
    if kind >= BY_DAY:
        forecast.gains[at] = 1
        if forecast.base > zero:
            forecast.gains[at] = min(max((value - zero) / (forecast.base - zero), -1e6), 1e6)
    if kind != LEVEL:
        add_size(
            record,
            forecast.expected,
            min(fabsf(error), 1.5 * far_from(record.q90, step) * forecast.spread),
        )
    add_error(record, error / forecast.spread, jump / forecast.spread, step)
    if record.count % 8 == 0 or record.count == 4:
        forecast.offset = recent_median(forecast.offsets, record.count)


cdef inline void compare(Forecast* forecasts, Record* records, float value) noexcept nogil:
    """Update the advantages. An error counts up to the size that LEVEL has often been off by."""
    cdef Record* plain = &records[LEVEL]
    cdef float most = max(3 * plain.q90, 1.5 * max(plain.highest[1], plain.highest[HIGHEST + 1]))
    cdef float error = min(fabsf(value - forecasts[LEVEL].expected), most), gain
    cdef int kind
    plain.mean_size += (error - plain.mean_size) / min(plain.count + 1, <uint64_t>1024)
    for kind in range(ECHO, FORECASTS if plain.count >= 16 and plain.mean_size > 0 else 0):
        if not isnan(forecasts[kind].base):
            gain = error - min(fabsf(value - forecasts[kind].expected), most)
            gain = min(max(gain / <float>plain.mean_size, -300), 300) - forecasts[kind].advantage
            forecasts[kind].advantage += gain / min(records[kind].count + 16, <uint64_t>1024)


cdef inline int best_of(const Forecast* forecasts, const Record* records, int held) noexcept nogil:
    """The forecast to judge by. The one that is `held` has a small lead, so that it seldom changes.

    An echo needs more of an advantage than a calendar, since it follows an incident that lasts.
    """
    cdef int kind, best = LEVEL
    cdef float merit, top = 0.02 * (held == LEVEL)
    for kind in range(ECHO, FORECASTS):
        merit = forecasts[kind].advantage + 0.02 * (held == kind) - (0.2 if kind == ECHO else 0.04)
        if merit > top and forecasts[kind].peers >= 2 and records[kind].count >= 16:
            best, top = kind, merit
    if best == ECHO and forecasts[BY_DAY].peers < 2 and forecasts[BY_DAY].advantage > 0.05:
        return LEVEL  # It follows the calendar, and this is its first weekend.
    return best
