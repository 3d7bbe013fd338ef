"""The record of one way to forecast: how far off it has been.

Errors are measured in six ways, and on both sides. For each, the record keeps the peak of every
block of 16 samples, and the highest peaks of the last many thousand.
"""

from libc.math cimport copysignf, fabsf, sqrtf
from libc.stdint cimport uint64_t
from libc.string cimport memset

from surprise_cli.kernels.scanning cimport size_quantile

cdef enum:
    SINGLE, JUMP, PAIR, SHORT_MEAN, LONG_MEAN, ROUGHNESS, MEASURES

cdef enum:
    ERRORS = 512
    CORRELATED = 1024  # So many errors count for their correlation.
    BLOCK = 16
    BLOCKS = 48
    HIGHEST = 12  # What has happened so often is routine, however far it is from the noise.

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
    cdef float rate = 1 / <float>min(record.count + 1, <uint64_t>CORRELATED)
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
