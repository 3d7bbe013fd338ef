"""The verdict on one sample of one column: how far it is on the way to an alarm, and why."""

from libc.math cimport NAN, fabsf, floor
from libc.stdint cimport int8_t, uint64_t
from libc.string cimport memmove, memset

from surprise_cli.kernels.echoes cimport earlier
from surprise_cli.kernels.forecasts cimport BY_DAY, ECHO, FORECASTS, LEVEL, Forecast
from surprise_cli.kernels.limits cimport Tuning
from surprise_cli.kernels.monitor cimport QUARTERS, Column, Monitor, Rules, resolution
from surprise_cli.kernels.record cimport (
    HIGHEST, JUMP, LONG_MEAN, PAIR, ROUGHNESS, SHORT_MEAN, SINGLE, far_from, measure
)
from surprise_cli.kernels.scanning cimport median_of_few
from surprise_cli.kernels.timetable cimport ANY, DAY, peers_of

cdef enum:
    SPIKE, SHIFT, NOISE, FLAT, SHAPE  # the reasons

cdef struct Verdict:
    double expected, low, high
    float evidence  # 1 or more in an incident
    float error  # with its sign, as a share of the way to the edge of the band
    float size  # of the error, against the 90th percentile of such sizes
    int8_t reason
    int8_t sign  # 0 if the reason has no direction
    int8_t side  # the sign, unless the sample is on its way back to the base of its forecast
    int8_t back  # how many samples ago it began
    int8_t is_independent


cdef inline void judge(
    Verdict* verdict, Monitor* monitor, double raw, float value, const Rules* rules,
    const Tuning* tuning,
) noexcept nogil:
    cdef Column* column = monitor.column
    cdef int chosen = column.chosen % FORECASTS, kind, is_up
    cdef Forecast* forecast = &monitor.forecasts[chosen]
    cdef float expected = _expected(monitor, chosen, value), spread = forecast.spread
    cdef float error = (value - expected) / spread, q90 = monitor.limits.q90, limit
    cdef float step = resolution(column, monitor.forecasts[LEVEL].base)
    cdef float jump = value - earlier(monitor.echoes, 1), below, above, share
    cdef float habit[2]
    # Rounding to 32 bits is a step too.
    step = max(step, <float>1e-6 * max(fabsf(expected), fabsf(monitor.forecasts[LEVEL].base)))
    step, habit[0], habit[1] = step / spread, 0, 0
    if monitor.table.width > 0 and monitor.table.has_weeks:
        _habits(habit, column, value - forecast.expected)
    if expected != forecast.expected:  # A forecast that is not the best may be off by more.
        habit[error > 0] = max(habit[error > 0], fabsf(expected - forecast.expected) / 2)
    measure(column.measures, error, jump / spread, far_from(q90, step))
    _track_starts(column, error, q90)

    below = _limit(monitor, SINGLE, 0, step, tuning.habit * habit[0], spread, tuning)
    above = _limit(monitor, SINGLE, 1, step, tuning.habit * habit[1], spread, tuning)
    verdict.expected = column.origin + column.unit * expected
    verdict.low = verdict.expected - column.unit * below * spread
    verdict.high = verdict.expected + column.unit * above * spread
    verdict.error = _share(error, above if error > 0 else below)
    verdict.size = _share(fabsf(error), max(q90, step))
    verdict.is_independent = monitor.limits.is_independent
    verdict.evidence, verdict.reason, verdict.sign, verdict.back = 0, SPIKE, 0, 0
    _offer(verdict, fabsf(verdict.error), SPIKE, 1 if error > 0 else -1, column.run, rules)

    for kind in range(JUMP, ROUGHNESS):
        is_up = column.measures[kind] > 0
        limit = tuning.habit * habit[is_up] * (kind <= PAIR)
        limit = _limit(monitor, kind, is_up, step, limit, spread, tuning)
        share = _share(fabsf(column.measures[kind]), limit)
        _offer(
            verdict,
            # An alarm waits for a sample that shows what it is about.
            share if error * column.measures[kind] > 0 else min(share, <float>0.99),
            SPIKE if kind == JUMP else SHIFT,
            2 * is_up - 1,
            column.run if kind <= PAIR else column.climbed[is_up],
            rules,
        )
        # A mean is held at its limit, so that it falls below as soon as the incident is over.
        column.measures[kind] = min(max(column.measures[kind], -limit), limit)
    limit = max(monitor.limits.of[2 * ROUGHNESS + 1], 1.5 * step)
    if monitor.records[chosen].count > 100 and limit:
        _offer(verdict, column.measures[ROUGHNESS] / limit, NOISE, 0, 9, rules)
        column.measures[ROUGHNESS] = min(column.measures[ROUGHNESS], limit)
    _offer(verdict, _stillness(column, raw), FLAT, 0, column.still + 1, rules)
    _offer(verdict, _novelty(monitor, tuning), SHAPE, 0, 17, rules)
    verdict.side = verdict.sign * (verdict.sign * (value - forecast.base) > 0)


cdef inline float _share(float part, float whole) noexcept nogil:
    """Without any noise there is no unit, so any move is taken to be four times the whole."""
    if whole:
        return min(max(part / whole, -1e15), 1e15)
    return 4 * ((part > 0) - (part < 0))


cdef inline void _offer(
    Verdict* verdict, float evidence, int reason, int sign, uint64_t samples, const Rules* rules
) noexcept nogil:
    """Keep the strongest evidence that is wanted. What is an alarm keeps its plainest reason."""
    if evidence > verdict.evidence and (not rules.sign or sign == rules.sign):
        if verdict.evidence < 1:
            verdict.reason, verdict.sign = reason, sign
            verdict.back = min(max(samples, <uint64_t>1), <uint64_t>32) - 1
        verdict.evidence = evidence


cdef inline float _expected(Monitor* monitor, int chosen, float value) noexcept nogil:
    """What the chosen forecast says, unless a longer cycle foretold a value that it misses by far.

    So a weekly job is excused before the week has proved to be the best forecast.
    """
    cdef Forecast* own = &monitor.forecasts[chosen]
    cdef float missed = fabsf(value - own.expected), base
    cdef int kind
    if missed > 2 * monitor.limits.q90 * own.spread:
        for kind in range(max(chosen + 1, <int>BY_DAY), FORECASTS):
            base = monitor.forecasts[kind].expected if monitor.forecasts[kind].peers else NAN
            if fabsf(value - base) < 0.3 * missed:
                return base
        # Two like days may be one that was usual and one that was not, so any day has a say.
        if monitor.forecasts[BY_DAY].peers <= 2 and monitor.table.width > 0:
            base = peers_of(monitor.table, ANY, own.expected, 0, 0).median
            if fabsf(value - base) < 0.3 * missed:
                return base
    return own.expected


cdef inline float _limit(
    Monitor* monitor, int kind, int is_up, float step, float habit, float spread,
    const Tuning* tuning,
) noexcept nogil:
    """Values that move in steps may be a few off by chance: rare errors come in threes at most."""
    cdef float steps = 0.7 if kind == LONG_MEAN else 1.5 if kind == SHORT_MEAN else 3.5
    cdef float least = habit
    if (kind == SINGLE or kind == PAIR) and not monitor.limits.is_independent:
        # Real metrics leave their profile by a little all the time.
        least = max(least, tuning.swing * monitor.records[LEVEL].q90)
    return max(monitor.limits.of[2 * kind + is_up], steps * step, least / spread)


cdef inline void _track_starts(Column* column, float error, float q90) noexcept nogil:
    """Count the large errors in a row, and the samples since each side's CUSUM was last 0."""
    cdef int is_up
    column.run = column.run + 1 if fabsf(column.measures[PAIR]) > 1.5 * q90 else 1
    for is_up in range(2):
        column.climbs[is_up] += (error if is_up else -error) - <float>0.7 * q90
        column.climbs[is_up] = min(max(column.climbs[is_up], 0), 8 * q90)
        column.climbed[is_up] = (column.climbed[is_up] + 1) * (column.climbs[is_up] > 0)


cdef inline void _habits(float* found, Column* column, float error) noexcept nogil:
    """How far below and above the series went at about this time on two of the last three days.

    That covers a job that does not always start in the same slot, or is shorter than one.
    """
    cdef double day = floor(column.clock / DAY)
    cdef int quarter = <unsigned>((column.clock - day * DAY) / 900) % QUARTERS, is_up, ago
    cdef int before = (quarter or QUARTERS) - 1, after = (quarter + 1) % QUARTERS
    cdef float* that_day
    cdef float peaks[3]
    cdef float* today = column.habits
    if day != column.day:
        memmove(&today[2 * QUARTERS], today, 3 * 2 * QUARTERS * sizeof(float))
        memset(today, 0, 2 * QUARTERS * sizeof(float))
        column.day = day
    for is_up in range(2):
        for ago in range(3):
            that_day = today + 2 * (ago + 1) * QUARTERS + is_up
            peaks[ago] = max(that_day[2 * before], that_day[2 * quarter], that_day[2 * after])
        found[is_up] = median_of_few(peaks, 3)
        if column.clock - column.first_clock < 2 * DAY:  # There is only yesterday to go by.
            found[is_up] = peaks[2]
    today += 2 * quarter + (error > 0)
    today[0] = max(today[0], fabsf(error))


cdef inline float _stillness(Column* column, double raw) noexcept nogil:
    """A series is stuck if it keeps one value three times as long as it has before."""
    if raw == column.latest:
        column.still += 1
    else:
        if column.still > column.longest_still:  # One incident does not make the next look short.
            column.longest_still = min(column.still, 2 * column.longest_still + 2)
        column.still = 0
    if column.moves < 64 or column.moves < (column.count - column.still) / 2:
        return 0
    return min(column.still / <float>(3 * column.longest_still + 10), 2)


cdef inline float _novelty(Monitor* monitor, const Tuning* tuning) noexcept nogil:
    """How unlike all earlier stretches the latest is, in a series that repeats itself."""
    cdef Column* column = monitor.column
    cdef float novelty = monitor.echoes.novelty, limit, peak
    cdef int at
    if monitor.echoes.unbroken < 160 or column.count < 384:
        return 0
    column.novelty_peak = max(column.novelty_peak, novelty)
    if column.count % 128 == 127:
        peak, column.novelty_peak = column.novelty_peak, 0
        for at in range(HIGHEST):
            limit = <float>0.997 * column.novelties[at]
            column.novelties[at], peak = max(peak, limit), min(peak, limit)
    if not monitor.limits.is_signal or not column.novelties[2]:
        return 0
    if monitor.forecasts[ECHO].advantage < tuning.shape_advantage:
        return 0
    limit = min(column.novelties[1], 1.5 * column.novelties[2]) * (1 + 300.0 / column.count)
    return novelty / (tuning.shape * limit)
