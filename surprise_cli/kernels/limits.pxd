"""How far off a forecast may be before that is an incident, going by its record.

Independent errors get limits that noise of their kind does not reach. Errors that come in runs are
those of real metrics, whose tail is made of incidents, so their limits go by the body.
"""

from libc.math cimport powf, sqrtf
from libc.stdint cimport uint64_t

from surprise_cli.kernels.record cimport (
    BLOCK, BLOCKS, CORRELATED, ERRORS, HIGHEST, JUMP, MEASURES, PAIR, ROUGHNESS, SHORT_MEAN, SINGLE,
    Record,
)
from surprise_cli.kernels.scanning cimport quantile, size_quantile

cdef struct Tuning:  # algorithms/watch/tuning.py explains these.
    float independent, stays_independent
    float gaussian, gaussian_pair, gaussian_short, gaussian_long, gaussian_rough, gaussian_youth
    float tail, tail_ratio, tail_most, tail_pair
    float median, body, block, pair, short, long, block_of_means, jump, rough, rough_least
    float youth, cadence, swing, first_days, first_days_in_runs, first_days_of_means
    float highest, fourth, eighth, of_jumps, of_means, sparse, gap
    float signal, signal_youth, shape, shape_advantage, habit

cdef struct Limits:
    float of[MEASURES * 2]  # for each measure, below and above
    float q90
    bint is_independent, is_signal

cdef struct Setting:  # what the limits need to know beside the record
    float step  # the resolution of the values
    float samples_an_hour
    bint is_signal, is_in_first_days

cdef struct Noise:
    float q50, q90
    float q95[2]  # below and above
    float usual[MEASURES * 2]  # the median peaks
    float age
    int blocks


cdef inline void set_limits(
    Limits* limits, const Record* record, const Setting* setting, const Tuning* tuning
) noexcept nogil:
    cdef int count = min(record.entered, <uint64_t>ERRORS), side, kind
    cdef Noise noise
    cdef float least
    cdef bint is_sparse
    noise.q50, noise.q90 = size_quantile(record.errors, count, 0.5), record.q90
    noise.age = max(record.count, <uint64_t>1)
    noise.blocks = min(record.count // BLOCK, <uint64_t>BLOCKS)
    for side in range(2 * MEASURES):
        noise.usual[side] = _peak(record, side, &noise, 0.5)
    is_sparse = noise.q50 == 0 and size_quantile(record.errors, count, 0.75) == 0
    limits.q90, limits.is_signal = noise.q90, setting.is_signal
    limits.is_independent = record.lagged <= record.squared * (
        (tuning.stays_independent if limits.is_independent else tuning.independent)
        + 1.5 / sqrtf(min(noise.age, <float>(2 * CORRELATED)))
    )
    if limits.is_independent:
        _for_independent(limits.of, record, &noise, setting, tuning)
    else:
        noise.q95[0] = -quantile(record.errors, count, 0.05)
        noise.q95[1] = quantile(record.errors, count, 0.95)
        _for_runs(limits.of, record, &noise, setting, tuning)

    for side in range(2 * MEASURES):
        kind = side // 2
        if kind == ROUGHNESS and limits.is_independent and not is_sparse:
            continue
        least = noise.usual[side] if kind == JUMP else max(noise.usual[side], noise.q90)
        least = _routine(record, side, 0 if is_sparse else least, tuning)
        least *= 1 if kind == SINGLE else tuning.of_jumps if kind == JUMP else tuning.of_means
        if setting.is_signal:  # Its rhythm may slip at any time, and has done so in those peaks.
            least = max(least, tuning.signal * record.highest[side * HIGHEST + 2])
            least *= 1 + tuning.signal_youth / noise.age
        if is_sparse and kind == SINGLE:
            least = max(least, tuning.sparse * _rare_peak(record, side, &noise))
        elif is_sparse:  # Two of its rare values may come close together.
            least = max(least, (0.5 if kind == PAIR else 0.2) * _wider(limits.of, SINGLE))
        limits.of[side] = max(limits.of[side], least)


cdef inline float _peak(
    const Record* record, int side, const Noise* noise, double share
) noexcept nogil:
    return quantile(&record.blocks[side * BLOCKS], noise.blocks, share)


cdef inline float _wider(const float* sides, int kind) noexcept nogil:
    return max(sides[2 * kind], sides[2 * kind + 1])


cdef inline float _rare_peak(const Record* record, int side, const Noise* noise) noexcept nogil:
    return max(record.highest[side * HIGHEST + 2], _peak(record, side, noise, 0.75))


cdef inline void _for_independent(
    float* limits, const Record* record, const Noise* noise, const Setting* setting,
    const Tuning* tuning,
) noexcept nogil:
    """What Gaussian noise does not reach, or more as far as the peaks show a heavier tail."""
    cdef float gaussian = tuning.gaussian * noise.q90, q50 = noise.q50 + setting.step / 2
    cdef float youth = 1 + tuning.gaussian_youth / noise.age, weight, tail, limit
    cdef float high[2]
    cdef int is_up, kind
    for is_up in range(2):
        high[is_up] = _high_peak(record, is_up, noise)
    if _wider(noise.usual, SINGLE) < 1.3 * min(noise.usual[0], noise.usual[1]):
        high[0] = high[1] = _wider(high, SINGLE)  # Noise that is not skewed has two like tails.
    for is_up in range(2):
        weight = max(1, high[is_up] / (q50 * tuning.tail_ratio)) if q50 else 1
        tail = high[is_up] * min(tuning.tail * weight * weight, tuning.tail_most)
        limits[2 * SINGLE + is_up] = youth * max(gaussian, tail) + setting.step * (noise.q90 > 0)
        limits[2 * JUMP + is_up] = 1e30  # It tells no more than the error itself.
        limit = max(tuning.gaussian_pair * gaussian, tuning.tail_pair * tail)
        limits[2 * PAIR + is_up] = youth * max(limit, 7 * noise.usual[2 * PAIR + is_up])
        for kind in range(SHORT_MEAN, ROUGHNESS):
            limit = tuning.gaussian_short if kind == SHORT_MEAN else tuning.gaussian_long
            limit = max(limit * gaussian, 4.5 * noise.usual[2 * kind + is_up])
            limit *= tuning.first_days_of_means if setting.is_in_first_days else 1
            limits[2 * kind + is_up] = youth * limit
    limit = max(tuning.gaussian_rough * noise.usual[2 * ROUGHNESS + 1], noise.q90)
    limit *= tuning.first_days_of_means if setting.is_in_first_days else 1
    limits[2 * ROUGHNESS + 1] = youth * limit


cdef inline float _high_peak(const Record* record, int side, const Noise* noise) noexcept nogil:
    """The peak of one block in ten, but no more than lower peaks suggest: the rest is incidents."""
    cdef float upper = _peak(record, side, noise, 0.75), usual = noise.usual[side]
    if not usual:
        return upper
    return min(_peak(record, side, noise, 0.9), 1.3 * upper * powf(upper / usual, 1.5))


cdef inline void _for_runs(
    float* limits, const Record* record, const Noise* noise, const Setting* setting,
    const Tuning* tuning,
) noexcept nogil:
    cdef float youth = 1 + tuning.youth / noise.age, body, limit
    cdef float early = tuning.first_days_in_runs if setting.is_in_first_days else 1
    # The more samples an hour has, the more chances there are of a burst that nobody minds.
    cdef float caution = early * powf(min(max(setting.samples_an_hour, 1), 12), tuning.cadence)
    cdef float[3] shares = [tuning.pair, tuning.short, tuning.long]
    cdef int is_up, kind, side
    for is_up in range(2):
        body = min(noise.q90, 1.5 * max(noise.q50, noise.q95[is_up]))
        body = max(tuning.median * noise.q50, tuning.body * body)
        limit = max(body, tuning.block * noise.usual[2 * SINGLE + is_up])
        limits[2 * SINGLE + is_up] = caution * youth * limit
        for kind in range(PAIR, ROUGHNESS):
            side = 2 * kind + is_up
            limit = max(shares[kind - PAIR] * body, tuning.block_of_means * noise.usual[side])
            limits[side] = caution * youth * limit
        side = 2 * JUMP + is_up
        limit = tuning.jump * _peak(record, side, noise, 0.75)
        limits[side] = caution * (1 + 100 / noise.age) * limit
        if setting.is_signal or not noise.usual[side] or noise.age < 64:
            limits[side] = 1e30
    side = 2 * ROUGHNESS + 1
    limit = max(tuning.rough * noise.usual[side], tuning.rough_least * noise.q90)
    limits[side] = early * youth * max(limit, 2 * record.highest[side * HIGHEST + 3])


cdef inline float _routine(
    const Record* record, int side, float noise, const Tuning* tuning
) noexcept nogil:
    """The limit that the highest peaks ask for. A few that stand far above the rest were incidents,
    and do not count; with no `noise` to stand above, all do."""
    cdef const float* highest = &record.highest[side * HIGHEST]
    cdef float most = 1e30, lower
    cdef int at
    for at in range(HIGHEST - 1 if noise else 0):
        lower = max(highest[at + 1], noise)
        if highest[at] > tuning.gap * lower:
            most = 1.5 * lower
    return max(
        tuning.highest * min(highest[0], most),
        tuning.fourth * min(highest[3], most),
        tuning.eighth * min(highest[7], most),
    )
