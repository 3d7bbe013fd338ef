"""What is known of one column of one series, and how it takes in a sample.

Values are held as 32-bit floats, counted from an `origin` near the level and in a `unit` near the
size of a step. That halves the memory, and loses nothing that matters.
"""

from libc.math cimport NAN, fabs, fabsf, frexp, isnan, ldexp
from libc.stdint cimport uint64_t

from surprise_cli.kernels.echoes cimport (
    KEPT, SLACK, Echoes, earlier, echo, end_of, lose_phase, remember
)
from surprise_cli.kernels.forecasts cimport (
    BY_DAY, BY_WEEK, ECHO, FORECASTS, LEVEL, RECENT, Forecast, best_of, compare, expect, learn,
    nearer,
)
from surprise_cli.kernels.limits cimport Limits, Setting, Tuning, set_limits
from surprise_cli.kernels.record cimport HIGHEST, MEASURES, Record, update_noise
from surprise_cli.kernels.scanning cimport quantile
from surprise_cli.kernels.timetable cimport (
    ALIKE, ANY, DAY, SLOTS, TURNS, WEEKLY, Peers, Timetable, draw_up, enter, move_on, peers_of,
    slots_for,
)

cdef enum:
    STEPS = 8
    FORMER = 4
    QUARTERS = 96  # of an hour, in a day

cdef struct Column:
    double origin, unit  # The unit is 0 until the values have moved.
    double first_clock, clock, step  # `step` is the usual one; 0 until it is known.
    float steps[STEPS]  # a ring
    uint64_t misfits  # how often in a row the steps did not suit the timetable
    uint64_t count, moves
    uint64_t has_fractions
    double latest
    float least_move
    float former[FORMER]  # a ring of the level, once in 512 samples
    uint64_t chosen  # the forecast to judge by
    # The rest is for verdicts.pxd.
    float measures[MEASURES]
    float climbs[2]
    uint64_t climbed[2]
    uint64_t run, still, longest_still
    float habits[4 * QUARTERS * 2]  # the peak errors of today and of the three days before
    double day
    float novelties[HIGHEST]
    float novelty_peak

cdef struct Monitor:  # The parts lie in separate arrays, each of which NumPy can describe.
    Column* column
    Timetable* table
    Echoes* echoes
    Limits* limits
    Forecast* forecasts
    Record* records

cdef struct Rules:
    double period  # NaN leaves the choice open, and 0 is none.
    bint period_is_time, is_dated
    int sign  # of the errors that matter; 0 for both

cdef struct SummerTime:  # when clocks were changed somewhere, and by how many seconds
    const double* times
    const double* shifts
    Py_ssize_t count


cdef inline float held(Column* column, double value) noexcept nogil:
    """A value in the column's own terms."""
    cdef int exponent
    if not column.count:
        column.origin = value
    if not column.unit and value != column.origin:
        frexp(max(fabs(value - column.origin), 1e-290), &exponent)
        column.unit = ldexp(1, exponent)
    return min(max((value - column.origin) / column.unit, -1e15), 1e15) if column.unit else 0


cdef inline float zero_of(const Column* column) noexcept nogil:
    return min(max(-column.origin / (column.unit or 1), -1e15), 1e15)


cdef inline float resolution(const Column* column, float level) noexcept nogil:
    """The step between the values that can occur. The few moves of a still series are incidents,
    unless they count something rare: whole numbers among zeros."""
    if column.moves >= 8:
        return column.least_move
    return 1 / (column.unit or 1) if level == zero_of(column) and not column.has_fractions else 0


cdef inline void keep_time(Monitor* monitor, double clock, const Rules* rules) noexcept nogil:
    """Learn the usual step of time, and move to the slot of `clock`."""
    cdef Column* column = monitor.column
    cdef double step = clock - column.clock
    if not column.count:
        column.first_clock = clock
        monitor.forecasts[BY_DAY].base = monitor.forecasts[BY_WEEK].base = NAN
    elif step > 0:
        column.steps[(column.count - 1) % STEPS] = min(step, 1e30)
    if column.step and not 0 <= step <= 1.6 * column.step:
        lose_phase(monitor.echoes)
    column.clock = clock
    if column.count == 4 or column.count % 64 == 63:
        _check_step(monitor, rules)
    if monitor.table.width > 0 and move_on(monitor.table, clock):
        _consult_timetable(monitor)


cdef inline void _check_step(Monitor* monitor, const Rules* rules) noexcept nogil:
    """Draw up the timetable: at first, and again when the step has changed for good."""
    cdef Column* column = monitor.column
    cdef Timetable* table = monitor.table
    cdef double step = quantile(column.steps, min(column.count, <uint64_t>STEPS), 0.5), turn, slots
    cdef bint has_weeks = isnan(rules.period), is_first = not column.step
    cdef int back
    if not step:
        return
    column.misfits = 0 if 0.67 * column.step < step < 1.5 * column.step else column.misfits + 1
    if not is_first and column.misfits < 4:
        return
    column.step, column.misfits = step, 0
    turn = DAY * rules.is_dated if has_weeks else rules.period
    turn *= 1 if has_weeks or rules.period_is_time else step
    slots = slots_for(turn, step, has_weeks)
    if is_first or slots != table.slots_a_turn or fabs(slots * table.width - turn) > 0.1 * turn:
        back = min(column.count, <uint64_t>4) if is_first else 0
        draw_up(table, column.clock - (back + 1) * step, turn, step, has_weeks)
        while table.width > 0 and back:
            move_on(table, column.clock - back * step)
            enter(table, earlier(monitor.echoes, back))
            back -= 1
        _consult_timetable(monitor)


cdef inline void _consult_timetable(Monitor* monitor) noexcept nogil:
    cdef Peers peers
    cdef int kind
    for kind in range(BY_DAY, FORECASTS):
        peers = _peers(monitor, kind, 0, 0)
        monitor.forecasts[kind].base, monitor.forecasts[kind].peers = peers.median, peers.count


cdef inline Peers _peers(Monitor* monitor, int kind, double changed, double shift) noexcept nogil:
    cdef float fallback = monitor.forecasts[BY_DAY].base
    cdef int days_taken = WEEKLY if kind == BY_WEEK else ALIKE if monitor.table.has_weeks else ANY
    if not monitor.table.width > 0 or kind == BY_WEEK and not monitor.table.has_weeks:
        return Peers(NAN, 0)
    if kind == BY_DAY or isnan(fallback):
        fallback = monitor.forecasts[LEVEL].base
    return peers_of(monitor.table, days_taken, fallback, changed, shift)


cdef inline void forecast(
    Monitor* monitor, float value, const Rules* rules, const SummerTime* summer
) noexcept nogil:
    """Set what each forecast expected of `value`."""
    cdef Forecast* own
    cdef float zero = zero_of(monitor.column), q90
    cdef int kind
    own = &monitor.forecasts[ECHO]
    own.base = echo(monitor.echoes) if rules.period != 0 else NAN
    own.peers = 0 if isnan(own.base) else 3
    for kind in range(FORECASTS):
        own, q90 = &monitor.forecasts[kind], monitor.records[kind].q90
        if isnan(own.base):
            continue
        expect(own, &monitor.records[kind], kind, value, zero)
        if kind == LEVEL and fabsf(value - own.expected) > 2 * q90:
            _try_former_levels(monitor, value, 2 * q90)
        elif kind >= BY_DAY and fabsf(value - own.expected) > q90 * own.spread:
            _try_summer_time(monitor, kind, value, summer)


cdef inline void _try_former_levels(Monitor* monitor, float value, float near) noexcept nogil:
    """The end of an outage is no incident, even if it was so long that it became the level."""
    cdef Forecast* own = &monitor.forecasts[LEVEL]
    cdef float former
    cdef int at
    for at in range(<int>min((monitor.column.count + 384) // 512, <uint64_t>FORMER)):
        former = monitor.column.former[at]
        if fabsf(value - former) <= near < fabsf(own.base - former) / 2:
            own.expected = nearer(value, own.expected, former)


cdef inline void _try_summer_time(
    Monitor* monitor, int kind, float value, const SummerTime* summer
) noexcept nogil:
    """For some weeks after clocks were changed somewhere, the series may have moved by an hour."""
    cdef Forecast* own = &monitor.forecasts[kind]
    cdef double days = TURNS if kind == BY_WEEK else 21
    cdef float base
    cdef Py_ssize_t at
    for at in range(summer.count if monitor.table.has_weeks and monitor.table.width <= 3600 else 0):
        if 0 <= monitor.column.clock - summer.times[at] < days * DAY:
            base = _peers(monitor, kind, summer.times[at], summer.shifts[at]).median
            own.expected = nearer(value, own.expected, base)


cdef inline void choose(Monitor* monitor, const Rules* rules, const Tuning* tuning) noexcept nogil:
    """Pick the forecast to judge by, and set its limits if it is new or they are old."""
    cdef Column* column = monitor.column
    cdef int best = best_of(monitor.forecasts, monitor.records, column.chosen % FORECASTS)
    cdef double days = (column.clock - column.first_clock) / DAY
    cdef Setting setting
    if <uint64_t>best == column.chosen and not _is_due(monitor.records[best].count, 64):
        return
    if <uint64_t>best != column.chosen:
        column.chosen, column.measures = best, monitor.records[best].measures
    setting.step = resolution(column, monitor.forecasts[LEVEL].base)
    setting.samples_an_hour = 3600 / column.step if rules.is_dated and column.step else 12
    setting.is_signal = _is_a_signal(monitor)
    setting.is_in_first_days = rules.is_dated and 0 <= days < tuning.first_days
    update_noise(&monitor.records[best])
    set_limits(monitor.limits, &monitor.records[best], &setting, tuning)


cdef inline bint _is_a_signal(Monitor* monitor) noexcept nogil:
    """Whether it has a rhythm of its own, like a heartbeat, that no clock explains."""
    cdef Forecast* forecasts = monitor.forecasts
    cdef bint was = monitor.limits.is_signal  # An incident does not make it something else.
    if monitor.column.chosen >= BY_DAY or monitor.echoes.rhythm < (0.4 if was else 0.85):
        return False
    return forecasts[ECHO].advantage > (0.05 if was else 0.15) + max(forecasts[BY_DAY].advantage, 0)


cdef inline bint _is_due(uint64_t count, uint64_t every) noexcept nogil:
    """Whether to work something out afresh. While there are few samples, that is done often."""
    return count % (8 if count < 64 else 16 if count < 256 else every) == 0


cdef inline void take_in(Monitor* monitor, double raw, float value) noexcept nogil:
    """Learn from a sample that has been forecast."""
    cdef Column* column = monitor.column
    cdef Record* records = monitor.records
    cdef float zero = zero_of(column), jump = value - earlier(monitor.echoes, 1), move
    cdef float step = resolution(column, monitor.forecasts[LEVEL].base)
    cdef int kind
    if column.count:
        compare(monitor.forecasts, records, value)
        for kind in range(FORECASTS):
            if not isnan(monitor.forecasts[kind].base):
                learn(&monitor.forecasts[kind], &records[kind], kind, value, jump, zero, step)
                if _is_due(records[kind].count, 256):
                    update_noise(&records[kind])
        if raw != column.latest:
            move = min(fabs(raw - column.latest) / column.unit, 1e15)
            column.least_move = min(column.least_move, move) if column.moves else move
            column.moves += 1
    column.has_fractions |= not (fabs(raw) > 1e15 or raw == <long long>raw)
    column.latest = raw
    column.count += 1
    if _echoes_rest(monitor):
        lose_phase(monitor.echoes)
    remember(monitor.echoes, value, max(3 * records[LEVEL].q90, 3 * step) or 1e15)
    if monitor.table.width > 0:
        enter(monitor.table, value)
    if column.count < 32 or column.count % (8 if column.count < 256 else 32) == 0:
        _update_level(monitor)


cdef inline bint _echoes_rest(Monitor* monitor) noexcept nogil:
    """Echoes cost more time than all else. Where they are of no use, they are seldom tried."""
    cdef Forecast* forecasts = monitor.forecasts
    if monitor.column.count < 1024 or monitor.column.count % 2048 < 256:
        return False
    if monitor.column.chosen == ECHO or monitor.limits.is_signal:
        return False
    return forecasts[ECHO].advantage < 0.1 + max(forecasts[BY_DAY].advantage, 0)


cdef inline void pass_over(Monitor* monitor) noexcept nogil:
    """A gap keeps its place among the echoes, so that they stay in phase."""
    cdef float guess = echo(monitor.echoes)
    if monitor.column.count:
        remember(monitor.echoes, monitor.forecasts[LEVEL].base if isnan(guess) else guess, 0)


cdef inline void _update_level(Monitor* monitor) noexcept nogil:
    cdef Column* column = monitor.column
    cdef int count = min(monitor.echoes.count, <uint64_t>512)
    cdef float level = quantile(end_of(monitor.echoes) - count, count, 0.5)
    monitor.forecasts[LEVEL].base = level
    if column.count % 512 == 128:
        column.former[column.count // 512 % FORMER] = level
    if fabsf(level) > 1e4 * monitor.records[LEVEL].q90 and column.count % 8 == 0:
        _move_origin(monitor, level)


cdef inline void _move_origin(Monitor* monitor, float by) noexcept nogil:
    """Far from the origin, 32 bits would be too coarse for the noise."""
    cdef Column* column = monitor.column
    cdef int at
    if held(column, column.latest) == by:  # A value that keeps coming must stay without error.
        column.origin = column.latest
    elif monitor.records[LEVEL].q90:
        column.origin += by * column.unit
    else:
        return
    for at in range(KEPT + SLACK):
        monitor.echoes.past[at] -= by
    for at in range(SLOTS):
        monitor.table.values[at] -= by
    for at in range(FORMER):
        column.former[at] -= by
    for at in range(RECENT):
        monitor.forecasts[LEVEL].offsets[at] -= by
    monitor.forecasts[LEVEL].offset -= by
    for at in range(FORECASTS):
        monitor.forecasts[at].base -= by
        monitor.records[at].mean_expected -= by
