"""The timetable: a series' recent values by time slot, and what they say of the slot that is now.

A turn is a day, or the period that the user gave. The peers of a slot are the same slot of earlier
turns. Samples that come faster than the slots share one, which holds their mean.
"""

from libc.math cimport NAN, fabs, floor, fmod, isnan
from libc.stdint cimport uint64_t

from surprise_cli.kernels.scanning cimport median_of_few

cdef enum:
    SLOTS = 4320  # 15 days of five minutes, or 25 weeks of hours
    SLOTS_A_DAY = 288
    PEERS = 7
    TURNS = 35  # Peers come from the last five weeks.
    DAY = 86400

cdef enum:
    ALIKE, WEEKLY, ANY  # the days that peers come from

cdef struct Timetable:
    float values[SLOTS]  # a ring, with NaN where nothing came
    double width  # of a slot, on the clock; 0 if there is no timetable
    double middle  # the time of the current slot
    double shared  # how many samples the current slot has had
    uint64_t slot, slots_a_turn
    uint64_t has_weeks  # whether turns are days of the calendar

cdef struct Peers:
    float median  # NaN if there are none
    int count


cdef inline double slots_for(double turn, double step, bint has_weeks) noexcept nogil:
    """How many slots a turn gets. It is 0 if the samples are too far apart."""
    return min(floor(turn / step + 0.4), <double>(SLOTS_A_DAY if has_weeks else SLOTS // 4))


cdef inline void draw_up(
    Timetable* table, double clock, double turn, double step, bint has_weeks
) noexcept nogil:
    """Start an empty timetable. Slots are centered on `clock`, so a late stamp keeps its slot."""
    cdef double slots = slots_for(turn, step, has_weeks)
    cdef int at
    for at in range(SLOTS):
        table.values[at] = NAN
    table.width = turn / slots if slots >= 1 else 0
    table.middle, table.shared, table.slot = clock, 0, 0
    table.slots_a_turn, table.has_weeks = <uint64_t>slots, has_weeks


cdef inline bint move_on(Timetable* table, double clock) noexcept nogil:
    """Go to the slot of `clock`, and say if it is another.

    Whole weeks of a long pause are left out, so that the past is not lost. So are those of a jump
    back, as from a reference. The hour that summer time gives back stays in the current slot.
    """
    cdef double slots = floor((clock - table.middle) / table.width + 0.5)
    cdef double cycle = min(table.slots_a_turn * (7 if table.has_weeks else 1), <uint64_t>SLOTS)
    cdef int _
    if not 0 < fabs(slots) < 1e15 or table.has_weeks and -3600 <= slots * table.width < 0:
        return False
    table.middle += slots * table.width
    if not 0 < slots <= cycle:
        slots = fmod(slots, cycle)
        slots += cycle * (slots <= 0)
    for _ in range(<int>slots if slots > 0 else 0):
        table.slot = (table.slot + 1) % SLOTS
        table.values[table.slot] = NAN
    table.shared = 0
    return True


cdef inline void enter(Timetable* table, float value) noexcept nogil:
    cdef float* mean = &table.values[table.slot % SLOTS]
    table.shared += 1
    mean[0] = value if table.shared == 1 else mean[0] + (value - mean[0]) / table.shared


cdef inline Peers peers_of(
    const Timetable* table, int days_taken, float fallback, double changed, double shift
) noexcept nogil:
    """The peers on the same day of the week, on any day, or on days alike in being a weekend.

    `fallback` decides between two. Peers from before the time `changed` are taken `shift` later.
    """
    cdef float found[PEERS]
    cdef Peers peers = Peers(NAN, 0)
    cdef double days = floor(table.middle / DAY) + 3  # 1970 began on a Thursday.
    cdef unsigned today = <unsigned>(days - 7 * floor(days / 7)) if table.has_weeks else 0
    cdef unsigned turns = 0, back
    while peers.count < PEERS and turns < TURNS:
        turns += 7 if days_taken == WEEKLY else 1
        if days_taken == ALIKE and ((today + TURNS - turns) % 7 >= 5) != (today >= 5):
            continue
        back = turns * <unsigned>table.slots_a_turn
        if shift and table.middle - turns * DAY < changed:
            back -= <int>floor(shift / table.width + 0.5)
        if back >= SLOTS:
            break
        found[peers.count] = table.values[(<unsigned>table.slot + SLOTS - back) % SLOTS]
        peers.count += not isnan(found[peers.count])
    if peers.count == 2:
        found[2] = fallback
    if peers.count:
        peers.median = median_of_few(found, peers.count + (peers.count == 2))
    return peers
