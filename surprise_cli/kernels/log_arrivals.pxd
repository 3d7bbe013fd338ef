"""Which rows of a log are new, though its times repeat and run out of order.

Once a series has had one new row in an input, all its later rows there are new. So the work is to
find where the old rows end, in one of three ways:

- An input that begins as the one before did is the same file, grown. Its rows are counted.
- An input that begins among the latest rows is compared with their marks.
- In any other, the row that first had the last time is sought, and rows are counted from there.
"""

from libc.math cimport INFINITY, isnan
from libc.stdint cimport int64_t, uint32_t, uint64_t

cdef enum:
    MARKS = 64
    LOG_STEPS = 8
    # Rows may be so many seconds out of order. A longer step forward has to be confirmed.
    SLACK = 60
    # Until then, the model is not told of a step of over 10 minutes and over 100 usual steps.
    FAR_SECONDS = 600
    FAR_STEPS = 100
    HOUR = 3600
    # More than 20 rows in a row that lie behind the last time are no longer just late.
    FEW_LATE = 20
    # A replay passes over up to 3 wrong times in a row.
    FEW_WRONG = 3

cdef enum:
    OPENING, COMPARING, SEARCHING, COUNTING, FOLLOWING

cdef struct Log:
    int64_t rows
    int64_t timed_rows
    int64_t late_rows
    int64_t heard
    int64_t longest_pause
    double clock
    double last
    int64_t last_row
    uint64_t last_mark
    double steps[LOG_STEPS]
    double leap
    int64_t leap_row
    uint64_t leap_mark
    double latest_wrong
    double highest_wrong
    int64_t wrong_row
    uint64_t origin_mark
    int64_t origin_row
    uint32_t marks[MARKS]
    double horizon
    double next_horizon
    int64_t place
    int64_t run
    int64_t phase
    int64_t position
    int64_t leading_rows
    int64_t old_rows
    int64_t wrong_rows
    uint64_t first_mark
    uint64_t matches
    double reached


cdef inline bint is_new(Log* log, int64_t run, double time, uint64_t mark) noexcept nogil:
    """Whether no earlier input had this row. The time is NaN if it has none."""
    if log.run != run:
        log.run, log.phase, log.position, log.reached = run, OPENING, -1, -INFINITY
        log.leading_rows = log.old_rows = log.wrong_rows = log.first_mark = 0
        if not log.timed_rows:
            log.phase = COUNTING
    if not log.first_mark and not isnan(time):
        log.first_mark = mark
        if log.phase == FOLLOWING:
            log.origin_mark, log.origin_row = mark, log.rows
    if log.phase == FOLLOWING:
        return True
    if was_seen(log, time, mark):
        log.old_rows += log.first_mark != 0
        log.leading_rows += log.first_mark == 0
        return False
    # If nothing showed an overlap, the rows that were passed over were new, and take positions.
    if log.phase != COUNTING and log.position < 0 and log.old_rows <= FEW_LATE:
        for _ in range(log.leading_rows + log.old_rows):
            add_row(log, 0)
    if log.first_mark:
        log.origin_mark, log.origin_row = log.first_mark, log.rows - log.old_rows
    log.phase = FOLLOWING
    return True


cdef inline bint was_seen(Log* log, double time, uint64_t mark) noexcept nogil:
    if log.phase == COUNTING:
        log.position += 1
        if time > max(log.last, log.leap) and log.position >= log.wrong_row:
            return False
        return log.position < log.rows
    if log.phase == OPENING:
        if mark == log.origin_mark and not log.old_rows:
            return count_from(log, log.origin_row)
        if isnan(time) or log.last < time and time in (log.latest_wrong, log.highest_wrong):
            log.position += matching(log, mark) != 0 and not isnan(time)
            return True
        log.phase = COMPARING if time > log.horizon else SEARCHING
        log.matches = matching(log, mark)
    else:
        if log.matches == 1 and log.old_rows > FEW_LATE:
            return False
        log.matches = (log.matches >> 1) & matching(log, mark)
    log.position += log.matches != 0
    if log.phase == COMPARING:
        if log.matches or not time < log.last - SLACK:
            return log.matches != 0
        log.phase = SEARCHING
    return is_before_the_end(log, time, mark)


cdef inline bint is_before_the_end(Log* log, double time, uint64_t mark) noexcept nogil:
    # A symbol may differ from run to run, as a template widens. So a long replay goes by times.
    cdef bint is_long = log.old_rows > FEW_LATE and log.reached > -INFINITY
    if time == log.last and (mark == log.last_mark or is_long):
        return count_from(log, log.last_row)
    if time == log.leap:
        return count_from(log, log.leap_row)
    if time < log.last:
        log.reached, log.wrong_rows = max(log.reached, time), 0
        return True
    if log.matches or isnan(time):
        return True
    log.wrong_rows += 1
    if log.reached == -INFINITY or log.wrong_rows > FEW_WRONG:
        return False
    return log.reached + SLACK < time <= log.highest_wrong


cdef inline bint count_from(Log* log, int64_t row) noexcept nogil:
    log.phase, log.position = COUNTING, row
    return True


cdef inline uint64_t matching(const Log* log, uint64_t mark) noexcept nogil:
    """A bit for each of the latest rows that has this mark. The lowest is for the last row."""
    cdef uint64_t found = 0
    cdef int64_t back
    for back in range(min(MARKS, log.rows)):
        if log.marks[<uint64_t>(log.rows - 1 - back) % MARKS] == <uint32_t>mark:
            found |= 1ULL << back
    return found


cdef inline void add_row(Log* log, uint64_t mark) noexcept nogil:
    """Every row with a true time past the horizon still has its mark."""
    if log.rows % (MARKS // 2) == 0:
        log.horizon, log.next_horizon = log.next_horizon, max(log.last, log.leap)
    log.marks[<uint64_t>log.rows % MARKS] = <uint32_t>mark
    log.rows += 1


cdef inline bint undoes_the_first_time(const Log* log, double time) noexcept nogil:
    return log.timed_rows == 1 and time < log.leap - HOUR


cdef inline void follow(Log* log, double time, uint64_t mark) noexcept nogil:
    """Take in a new row, and set the clock by which the model judges it."""
    cdef bint starts = not log.timed_rows or undoes_the_first_time(log, time)
    add_row(log, mark)
    if isnan(time):
        return
    log.timed_rows += 1
    if log.leap_mark and time >= log.leap - SLACK:
        move_on(log, log.leap, log.leap_row, log.leap_mark)
    elif log.leap_mark:
        take_as_wrong(log, log.leap)
    log.leap, log.leap_mark = -INFINITY, 0
    log.late_rows = log.late_rows + 1 if time < log.last - SLACK else 0
    if log.late_rows > FEW_LATE:  # The clock was set back.
        take_as_wrong(log, log.last)
        log.last, log.late_rows = -INFINITY, 0
        move_on(log, time, log.rows - 1, mark)
    elif time > log.last + SLACK:
        log.leap, log.leap_row, log.leap_mark = time, log.rows - 1, mark
    elif time > log.last:
        move_on(log, time, log.rows - 1, mark)
    if log.late_rows:
        log.clock = log.last
    elif starts or not log.leap_mark:
        log.clock = time
    else:
        log.clock = max(log.clock, log.last)
        if not is_far(log, time - log.clock):
            log.clock = time


cdef inline void move_on(Log* log, double time, int64_t row, uint64_t mark) noexcept nogil:
    cdef int at
    if log.last > -INFINITY:
        for at in range(LOG_STEPS - 1, 0, -1):
            log.steps[at] = log.steps[at - 1]
        log.steps[0] = time - log.last
    log.last, log.last_row, log.last_mark = time, row, mark


cdef inline void take_as_wrong(Log* log, double time) noexcept nogil:
    log.latest_wrong, log.highest_wrong = time, max(log.highest_wrong, time)
    log.wrong_row = log.rows - 1


cdef inline bint is_far(const Log* log, double step) noexcept nogil:
    """The usual step is the longest of the last few, since a log's rows come in bursts."""
    cdef double usual = 0
    cdef int at
    for at in range(LOG_STEPS):
        usual = max(usual, log.steps[at])
    return step > max(FAR_SECONDS, FAR_STEPS * usual)
