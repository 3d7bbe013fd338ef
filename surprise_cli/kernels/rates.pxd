"""How often something comes: its fading counts, which show bursts, and its gaps, for silences.

A clock is either the count of tokens or the time. What would be an incident is learnt only in part,
unless it is trusted, so that it takes a few of its kind to become routine.
"""

from libc.math cimport exp, floor, pow, sqrt

cdef struct Tally:  # a count that fades by a factor of e in one `scale` of its clock
    float count
    float peak  # the highest of the blocks before the last two, so a burst does not excuse itself
    float latest, earlier  # the highest of the last two blocks

cdef struct Gaps:
    float mean, variance, longest


cdef inline double taken_in(double usual, double seen, double limit, bint trusts) noexcept nogil:
    """The new record. What is over the limit only moves it most of the way, on a log scale."""
    if seen > limit and not trusts:
        return min(seen, max(usual, limit / 2) * pow(seen / limit, 0.6))
    return max(usual, seen)


cdef inline double burst_limit(double peak, double factor) noexcept nogil:
    return factor * peak + 3 * sqrt(peak) + 5


cdef inline void add_one(Tally* tally, double step, double scale) noexcept nogil:
    tally.count = 1 + (tally.count * exp(-step / scale) if step < 20 * scale else 0)


cdef inline void keep_peak(
    Tally* tally, double now, double step, double scale, double factor, double memory, bint trusts
) noexcept nogil:
    """A block is two scales long. The peak fades by a factor of e in `memory`."""
    cdef int _, blocks = <int>min(floor(now / (2 * scale)) - floor((now - step) / (2 * scale)), 2)
    if blocks:
        tally.peak *= 1 - min(max(step, 2 * scale) / memory, 0.5)
    for _ in range(blocks):
        tally.peak = taken_in(tally.peak, tally.earlier, burst_limit(tally.peak, factor), False)
        tally.earlier, tally.latest = tally.latest, 0
    tally.latest = max(tally.latest, tally.count)
    if trusts:
        tally.peak = max(tally.peak, tally.count)


cdef inline double gap_limit(const Gaps* gaps, double resolution) noexcept nogil:
    """Far for what comes at random, and less than two steps for what comes like clockwork."""
    return gaps.longest + 11 * sqrt(gaps.variance) + gaps.mean / 2 + resolution


cdef inline double irregularity(const Gaps* gaps) noexcept nogil:
    return gaps.variance / gaps.mean / gaps.mean if gaps.mean > 0 else 1e30


cdef inline double clumping(const Gaps* gaps) noexcept nogil:
    """1 for what comes at random or more evenly, and up to 3 for what comes in clumps."""
    return min(max(sqrt(irregularity(gaps)), 1), 3) if gaps.mean > 0 else 1


cdef inline void add_gap(
    Gaps* gaps, double gap, double count, double resolution, bint trusts
) noexcept nogil:
    """This is the gap number `count`, from 1."""
    cdef double rate = 1 / min(count, 2048), limit = gap_limit(gaps, resolution), apart
    gaps.longest = taken_in(gaps.longest, gap, limit, trusts or count < 20)
    if gap <= limit or trusts or count < 20:
        apart = gap - gaps.mean
        gaps.mean += rate * apart
        gaps.variance += rate * ((1 - rate) * apart * apart - gaps.variance)
