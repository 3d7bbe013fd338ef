"""Which rows of a stream are new, what their positions are, and which model judges them."""

import numpy as np

from libc.math cimport INFINITY, isnan
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from surprise_cli.kernels.log_arrivals cimport Log, follow, is_new, undoes_the_first_time

# The stub explains these. Those up to UNWATCHED are the new rows.
cpdef enum:
    JUDGED, FIRST, AFTER_FALSE_LEAP, RESTARTED, LEAP, UNWATCHED, REPLAYED, REPEATED, LATE, STUCK

cdef enum:
    STEPS = 8
    LEAP_STEPS = 100
    LEAP_SECONDS = 3600
    # Up to 20 old rows in a row are late rows. More are a replay, or a series that is stuck.
    FEW = 20
    # A series is gone after three times its longest pause, if that is more than the patience.
    PAUSES = 3

cdef enum:
    SEEKING, ANCHORED, LIVE

cdef struct Series:
    int64_t rows
    int64_t accepted
    int64_t late_rows
    int64_t heard
    int64_t longest_pause
    double last
    int64_t last_row
    uint64_t last_mark
    double steps[STEPS]
    double leap
    int64_t leap_row
    uint64_t leap_mark
    uint64_t first_false_mark
    uint64_t latest_false_mark
    double hole_start
    double hole_end
    int64_t place
    int64_t run
    int64_t phase
    int64_t position
    int64_t old_rows
    int64_t rows_in_hole
    double previous
    double reached

cdef struct Totals:
    int64_t heard
    int64_t changes
    int64_t models
    int64_t earliest_deadline
    int64_t run
    int64_t patience

ctypedef fused Record:
    Series
    Log


def admit(
    Series[::1] roster,
    int64_t[::1] owners,
    Totals[::1] all_totals,
    const int64_t[::1] slots,
    const double[::1] seconds,
    const double[:, ::1] values,
):
    cdef Py_ssize_t at = 0, count = slots.shape[0]
    results = np.empty(count, np.uint8), np.empty(count, np.int64), np.empty(count, np.int64)
    cdef uint8_t[::1] fates = results[0]
    cdef int64_t[::1] rows = results[1], places = results[2]
    cdef Totals* totals = &all_totals[0]
    cdef int64_t heard_before = totals.heard, place
    cdef bint has_times = seconds is not None
    cdef Series* series
    cdef uint64_t mark
    cdef int fate
    with nogil:
        while at < count:
            series = &roster[slots[at]]
            place = series.place
            if place < 0:
                place = free_place(&roster[0], owners, totals)
                if 0 <= place < totals.models and roster[owners[place]].heard > heard_before:
                    break
            fate = JUDGED
            if has_times:
                if series.heard > heard_before and undoes_the_start(series, seconds[at]):
                    break
                mark = mark_of(seconds[at], &values[at, 0], values.shape[1])
                fate = arrive(series, totals.run, seconds[at], mark)
            else:
                series.rows += 1
            totals.changes += fate != REPLAYED and not (fate == STUCK and series.phase != LIVE)
            if fate <= LEAP:
                hear(series, totals)
            if fate < LEAP and series.place < 0:
                fate = seat(&roster[0], owners, totals, slots[at], place)
            fates[at], rows[at], places[at] = fate, series.rows - 1, series.place
            at += 1
    return results[0][:at], results[1][:at], results[2][:at]


def admit_tokens(
    Log[::1] roster,
    int64_t[::1] owners,
    Totals[::1] all_totals,
    const int64_t[::1] slots,
    const double[::1] seconds,
    const uint64_t[::1] keys,
):
    cdef Py_ssize_t at = 0, count = slots.shape[0]
    results = [np.empty(count, kind) for kind in (np.uint8, np.int64, np.int64, np.float64)]
    cdef uint8_t[::1] fates = results[0]
    cdef int64_t[::1] rows = results[1], places = results[2]
    cdef double[::1] clock = results[3]
    cdef Totals* totals = &all_totals[0]
    cdef int64_t heard_before = totals.heard, place
    cdef bint has_times = seconds is not None
    cdef Log* log
    cdef uint64_t mark
    cdef double key
    cdef int fate
    with nogil:
        while at < count:
            log = &roster[slots[at]]
            place = log.place
            if place < 0:
                place = free_place(&roster[0], owners, totals)
                if 0 <= place < totals.models and roster[owners[place]].heard > heard_before:
                    break
            fate = JUDGED
            if has_times:
                if undoes_the_first_time(log, seconds[at]):
                    if log.heard > heard_before:
                        break
                    fate = RESTARTED
                key = keys[at] >> 11
                mark = mark_of(INFINITY if isnan(seconds[at]) else seconds[at], &key, 1)
                if is_new(log, totals.run, seconds[at], mark):
                    follow(log, seconds[at], mark)
                else:
                    fate = REPLAYED
            else:
                log.rows += 1
            if fate != REPLAYED:
                totals.changes += 1
                hear(log, totals)
                if log.place < 0:
                    fate = seat(&roster[0], owners, totals, slots[at], place)
            fates[at], rows[at], places[at], clock[at] = fate, log.rows - 1, log.place, log.clock
            at += 1
    return tuple([result[:at] for result in results])


cdef inline int seat(
    Record* roster, int64_t[::1] owners, Totals* totals, int64_t slot, int64_t place
) noexcept nogil:
    """Give a series the place that `free_place` found, and its row a fate."""
    if place < 0:
        return UNWATCHED
    if place < totals.models:
        roster[owners[place]].place = -1
    else:
        totals.models += 1
    owners[place], roster[slot].place = slot, place
    totals.earliest_deadline = min(totals.earliest_deadline, deadline(&roster[slot], totals))
    return FIRST


cdef inline void hear(Record* series, Totals* totals) noexcept nogil:
    totals.heard += 1
    if series.heard:
        series.longest_pause = max(series.longest_pause, totals.heard - series.heard)
    series.heard = totals.heard


cdef inline int64_t deadline(Record* series, const Totals* totals) noexcept nogil:
    return series.heard + max(totals.patience, PAUSES * series.longest_pause)


cdef int64_t free_place(Record* roster, int64_t[::1] owners, Totals* totals) noexcept nogil:
    """An unused place, or that of the series that is most overdue, or -1."""
    cdef int64_t place, due, found = -1
    if totals.models < owners.shape[0]:
        return totals.models
    # Deadlines only move later, so there is no need to look before the earliest known one.
    if totals.heard <= totals.earliest_deadline:
        return -1
    totals.earliest_deadline = INT64_MAX
    for place in range(totals.models):
        due = deadline(&roster[owners[place]], totals)
        if due < totals.earliest_deadline:
            totals.earliest_deadline, found = due, place
    return found if totals.heard > totals.earliest_deadline else -1


cdef int arrive(Series* series, int64_t run, double time, uint64_t mark) noexcept nogil:
    cdef int fate = JUDGED
    if series.run != run:
        series.run, series.phase = run, SEEKING
        series.old_rows = series.rows_in_hole = 0
        series.reached = -INFINITY
    if series.phase != LIVE:
        if is_replayed(series, time, mark):
            series.previous = time
            return STUCK if series.rows_in_hole == series.old_rows > 0 else REPLAYED
        if series.phase == SEEKING and series.old_rows <= FEW:
            series.rows += series.old_rows
        series.phase = LIVE
    series.rows += 1

    if undoes_the_start(series, time):
        dismiss(series, series.last_mark)
        series.steps[0], fate = 0, RESTARTED
    elif time <= series.last or time == series.leap:
        if time >= series.last:
            return REPEATED
        series.late_rows += 1
        return STUCK if series.late_rows > FEW else LATE
    elif series.leap_mark and time > series.leap:
        series.hole_start, series.hole_end = series.last, series.leap
        add_step(series, series.leap - series.last)
        add_step(series, time - series.leap)
    else:
        if series.leap_mark:
            dismiss(series, series.leap_mark)
            fate = AFTER_FALSE_LEAP
        if is_leap(series, time - series.last):
            series.leap, series.leap_row, series.leap_mark = time, series.rows - 1, mark
            return LEAP
        if series.accepted:
            add_step(series, time - series.last)
    series.last, series.last_row, series.last_mark = time, series.rows - 1, mark
    series.leap, series.leap_mark, series.late_rows = -INFINITY, 0, 0
    series.accepted += 1
    return fate


cdef bint is_replayed(Series* series, double time, uint64_t mark) noexcept nogil:
    """Whether an earlier run has seen this row, as far as can be told yet."""
    cdef bint is_old = time <= series.last or time == series.leap
    cdef bint is_false = mark == series.first_false_mark or mark == series.latest_false_mark
    if series.phase == ANCHORED:
        series.position += 1
        is_false |= series.first_false_mark != 0 and is_leap(series, time - series.last)
        return series.position < series.rows and (is_old or is_false)
    if mark == series.last_mark or mark == series.leap_mark:
        return anchor(series, series.last_row if mark == series.last_mark else series.leap_row)
    # A wrong time that was once far ahead may be near by now. It still leaps from the rows before.
    if series.first_false_mark and series.old_rows:
        is_false |= time == series.previous
        is_false |= series.reached > -INFINITY and is_leap(series, time - series.reached)
    if time == series.last and series.old_rows and not is_false:
        return anchor(series, series.last_row)
    if not is_false and (not is_old or undoes_the_start(series, time)):
        return False
    series.old_rows += 1
    if not is_false:
        series.reached = max(series.reached, time)
    series.rows_in_hole += series.hole_start < time < series.hole_end and not is_false
    return True


cdef inline bint anchor(Series* series, int64_t row) noexcept nogil:
    series.phase, series.position, series.old_rows = ANCHORED, row, 0
    return True


cdef inline bint undoes_the_start(const Series* series, double time) noexcept nogil:
    """Whether the first or second time was a leap, which only the row after it can show."""
    cdef double back = series.last - time
    if series.accepted > 2 or back <= LEAP_SECONDS:
        return False
    if series.first_false_mark or series.leap_mark or series.late_rows:
        return False
    return series.accepted == 1 or 0 < LEAP_STEPS * (series.steps[0] - back) < back


cdef inline void dismiss(Series* series, uint64_t mark) noexcept nogil:
    series.latest_false_mark = mark
    if not series.first_false_mark:
        series.first_false_mark = mark


cdef inline bint is_leap(const Series* series, double step) noexcept nogil:
    """The usual step is the second longest of the last few, so that rows may come in bursts."""
    cdef double longest = 0, second = 0
    cdef int at
    if step <= LEAP_SECONDS:
        return False
    for at in range(STEPS):
        second = max(second, min(longest, series.steps[at]))
        longest = max(longest, series.steps[at])
    return longest > 0 and step > LEAP_STEPS * (second if second else longest)


cdef inline void add_step(Series* series, double step) noexcept nogil:
    cdef int at
    for at in range(STEPS - 1, 0, -1):
        series.steps[at] = series.steps[at - 1]
    series.steps[0] = step


cdef inline uint64_t mark_of(double time, const double* values, Py_ssize_t count) noexcept nogil:
    """A fingerprint of a row, which is never 0."""
    cdef uint64_t bits, mark = 0
    cdef double number
    cdef Py_ssize_t at
    for at in range(count + 1):
        number = time if at == count else INFINITY if isnan(values[at]) else values[at]
        memcpy(&bits, &number, 8)
        mark = (mark ^ bits) * 0x9E3779B97F4A7C15ULL + 1
        mark ^= mark >> 32
    return mark | 1
