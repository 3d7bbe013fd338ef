"""The record of one way to forecast: how far off it has been, and the limits that follow.

Errors are measured in six ways, and on both sides. For each, the record keeps the peak of every
block of 16 samples, and the highest peaks of the last many thousand.
"""

from libc.math cimport copysignf, fabsf, sqrtf
from libc.stdint cimport uint64_t
from libc.string cimport memset

from surprise_cli.kernels.scanning cimport quantile, size_quantile

cdef enum:
    SINGLE, JUMP, PAIR, SHORT_MEAN, LONG_MEAN, ROUGHNESS, MEASURES

cdef enum:
    ERRORS = 512
    BLOCK = 16
    BLOCKS = 48
    HIGHEST = 12  # What has happened so often is routine, however far it is from the noise.

cdef struct Tuning:  # algorithms/watch/tuning.py explains these.
    float gaussian, tail, tail_ratio, tail_most, gaussian_short, gaussian_long, gaussian_youth
    float median, body, block, pair, short, long, block_of_means, youth, cadence, first_day
    float highest, fourth, eighth, of_means, sparse, gap, signal
    float swing, independent, jump, rough, rough_least, shape, habit

cdef struct Record:
    float errors[ERRORS]  # a ring, without the incidents
    float blocks[MEASURES * 2 * BLOCKS]  # rings
    float highest[MEASURES * 2 * HIGHEST]  # each in falling order
    float peaks[MEASURES * 2]  # of the current block
    float earlier_peaks[MEASURES * 2]  # of the one before
    float measures[MEASURES]
    float q90  # of the sizes of the errors
    float share_far
    double mean_expected, mean_size, variance, covariance  # how the noise grows with the forecast
    float growth
    float mean_root, lagged, squared  # the correlation of each error with the next
    uint64_t count, entered

cdef struct Limits:
    float of[MEASURES * 2]  # for each measure, below and above
    float q90
    bint is_independent, is_signal


cdef inline float _agreed(float one, float other) noexcept nogil:
    """The one that is nearer to 0, or 0 if their signs differ."""
    return (copysignf(0.5, one) + copysignf(0.5, other)) * min(fabsf(one), fabsf(other))


cdef inline void measure(float* measures, float error, float jump, float most) noexcept nogil:
    """`jump` is the move from the sample before. No error counts for over `most` in a mean."""
    cdef float before = measures[SINGLE], clipped = min(max(error, -most), most)
    measures[SINGLE] = error
    measures[JUMP] = _agreed(jump, error)
    measures[PAIR] = _agreed(before, error)
    measures[SHORT_MEAN] += <float>0.25 * (clipped - measures[SHORT_MEAN])
    measures[LONG_MEAN] += <float>0.04 * (clipped - measures[LONG_MEAN])
    measures[ROUGHNESS] += <float>0.08 * (min(fabsf(error - before), most) - measures[ROUGHNESS])


cdef inline float far_from(float q90, float step) noexcept nogil:
    """The size from which an error is no noise. Where there is no noise at all, none is."""
    return max(3 * q90, <float>3.5 * step) or <float>1e30


cdef inline float spread_at(const Record* record, float expected) noexcept nogil:
    """The size of the noise at this forecast, against its mean size."""
    return min(max(1 + record.growth * (expected - <float>record.mean_expected), <float>0.8), 6)


cdef inline void add_error(Record* record, float error, float jump, float step) noexcept nogil:
    cdef float most = far_from(record.q90, step), before = record.measures[SINGLE]
    cdef bint is_far = fabsf(error) > most and record.count >= BLOCK
    cdef float rate = 1 / <float>min(record.count + 1, <uint64_t>ERRORS)
    cdef int kind
    measure(record.measures, error, jump, most)
    for kind in range(MEASURES):
        record.peaks[2 * kind] = max(record.peaks[2 * kind], -record.measures[kind])
        record.peaks[2 * kind + 1] = max(record.peaks[2 * kind + 1], record.measures[kind])
    # An incident stays out of the noise, until it has gone on so long that it is the noise.
    record.share_far += (is_far - record.share_far) / 64
    if not is_far or record.share_far > 0.4:
        record.errors[record.entered % ERRORS] = error
        record.entered += 1
    # Roots keep a heavy tail from swamping the correlation.
    error = copysignf(sqrtf(min(fabsf(error), most)), error)
    before = copysignf(sqrtf(min(fabsf(before), most)), before)
    record.mean_root += rate * (error - record.mean_root)
    error, before = error - record.mean_root, before - record.mean_root
    record.lagged += rate * (error * before - record.lagged)
    record.squared += rate * (error * error - record.squared)
    record.count += 1
    if record.count % BLOCK == 0:
        _close_block(record)


cdef inline void add_size(Record* record, float expected, float size) noexcept nogil:
    """Learn by a running regression how the size of the errors grows with the forecast."""
    cdef double rate = 1 / <double>min(record.count + 1, <uint64_t>ERRORS)
    cdef double apart = expected - record.mean_expected
    record.mean_expected += rate * apart
    record.mean_size += rate * (size - record.mean_size)
    record.variance += rate * (apart * (expected - record.mean_expected) - record.variance)
    record.covariance += rate * (apart * (size - record.mean_size) - record.covariance)
    if record.count % 8 == 0 and record.count >= 24:
        record.growth = 0
        if record.covariance > 0 and record.variance * record.mean_size > 1e-45:
            record.growth = min(record.covariance / (record.variance * record.mean_size), 1e15)


cdef inline void _close_block(Record* record) noexcept nogil:
    cdef int side, at, block = (record.count // BLOCK - 1) % BLOCKS
    cdef float peak, lower
    cdef float* highest
    for side in range(2 * MEASURES):
        record.blocks[side * BLOCKS + block] = record.peaks[side]
        if block % 2:  # Two blocks give one peak, so that a burst seldom counts twice.
            peak = max(record.peaks[side], record.earlier_peaks[side])
            highest = &record.highest[side * HIGHEST]
            for at in range(HIGHEST):
                highest[at] *= <float>0.99815  # A peak fades by half in 12,000 samples.
            for at in range(HIGHEST if peak > highest[HIGHEST - 1] else 0):
                lower = min(peak, highest[at])
                highest[at], peak = max(peak, highest[at]), lower
        record.earlier_peaks[side] = record.peaks[side]
    memset(record.peaks, 0, sizeof(record.peaks))


cdef inline void update_noise(Record* record) noexcept nogil:
    record.q90 = size_quantile(record.errors, min(record.entered, <uint64_t>ERRORS), 0.9)


cdef inline float routine(
    const float* highest, float noise, const Tuning* tuning
) noexcept nogil:
    """The limit that the highest peaks ask for. A few that stand far above the rest were incidents,
    and do not count; with no `noise` to stand above, all do."""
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


cdef inline void set_limits(
    Limits* limits, Record* record, float step, float caution, bint is_signal, const Tuning* tuning
) noexcept nogil:
    """`step` is the resolution of the values. `caution` widens what is set for errors in runs."""
    cdef int count = min(record.entered, <uint64_t>ERRORS), side, kind
    cdef int blocks = min(record.count // BLOCK, <uint64_t>BLOCKS)
    cdef float q50 = size_quantile(record.errors, count, 0.5), q90 = record.q90
    cdef float age = max(record.count, <uint64_t>1), usual, high, limit, known
    cdef bint is_sparse = q50 == 0 and size_quantile(record.errors, count, 0.75) == 0
    cdef float q95[2]
    cdef float* peaks
    cdef float* highest
    limits.q90, limits.is_signal = q90, is_signal
    limits.is_independent = (
        record.lagged <= (tuning.independent + 1.5 / sqrtf(age)) * record.squared
    )
    if not limits.is_independent:
        q95[0], q95[1] = -quantile(record.errors, count, 0.05), quantile(record.errors, count, 0.95)
    for side in range(2 * MEASURES):
        kind, peaks = side // 2, &record.blocks[side * BLOCKS]
        highest = &record.highest[side * HIGHEST]
        if side == 2 * ROUGHNESS:  # It has no lower side.
            continue
        usual = quantile(peaks, blocks, 0.5)
        if kind == ROUGHNESS:
            limit = max(tuning.rough * usual, 2 * highest[3], tuning.rough_least * q90)
            limit *= 1 + tuning.youth / age
        elif kind == JUMP:  # It only tells more than the error does if the series wanders.
            limit = tuning.jump * quantile(peaks, blocks, 0.75) * caution
            limit *= 1 + 100 / age
            if limits.is_independent or is_signal or not usual or age < 64:
                limit = 1e30
        elif limits.is_independent:
            high = _high_peak(peaks, blocks, usual) if kind == SINGLE else usual
            limit = _for_independent(kind, q50 + step / 2, q90, high, tuning)
            limit *= 1 + tuning.gaussian_youth / age
        else:
            limit = _for_runs(kind, q50, q90, q95[side % 2], usual, tuning)
            limit *= caution * (1 + tuning.youth / age)
        known = routine(highest, 0 if is_sparse else max(usual, q90), tuning)
        known *= 1 if kind == SINGLE else tuning.of_means
        if is_signal:  # Its rhythm may slip at any time, and has done so in the highest peaks.
            known = max(known, tuning.signal * highest[2])
        if is_sparse:
            known = max(known, tuning.sparse * max(highest[2], quantile(peaks, blocks, 0.75)))
        limits.of[side] = max(limit, known)


cdef inline float _high_peak(const float* peaks, int blocks, float usual) noexcept nogil:
    """The peak of one block in ten, but no more than lower peaks suggest: the rest is incidents."""
    cdef float high = quantile(peaks, blocks, 0.9), upper = quantile(peaks, blocks, 0.75)
    return min(high, 1.3 * upper * (upper / usual) * sqrtf(upper / usual)) if usual else upper


cdef inline float _for_independent(
    int kind, float q50, float q90, float peak, const Tuning* tuning
) noexcept nogil:
    """What Gaussian noise does not reach, or more as far as the peaks show a heavier tail."""
    cdef float limit = tuning.gaussian * q90, weight
    if kind == SINGLE:
        weight = max(1, peak / (q50 * tuning.tail_ratio)) if q50 else 1
        return max(limit, peak * min(tuning.tail * weight * weight, tuning.tail_most))
    if kind == PAIR:
        return max(0.8 * limit, 7 * peak)
    limit *= tuning.gaussian_short if kind == SHORT_MEAN else tuning.gaussian_long
    return max(limit, 4.5 * peak)


cdef inline float _for_runs(
    int kind, float q50, float q90, float q95, float peak, const Tuning* tuning
) noexcept nogil:
    """Where errors come in runs, the tail holds the incidents, so the limit goes by the body."""
    cdef float limit = max(tuning.median * q50, tuning.body * min(q90, 1.5 * max(q50, q95)))
    if kind == SINGLE:
        return max(limit, tuning.block * peak)
    limit *= tuning.pair if kind == PAIR else tuning.short if kind == SHORT_MEAN else tuning.long
    return max(limit, tuning.block_of_means * peak)
