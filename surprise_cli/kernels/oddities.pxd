"""The ways in which a token can be odd. Each gives evidence, which is 1 or more in an incident."""

from libc.math cimport NAN, isnan, sqrt
from libc.stdint cimport int16_t, int32_t, uint64_t

from surprise_cli.kernels.listener cimport (
    BURST, BY_TIME, BY_TOKENS, MISSING, NEW, ORDER, OVERALL, RARE, SILENCE, Listener, Moment,
    Sequence, Symbol, gaps_of, missed_since, overall_of, pause_limit, scale_of, tallies_of,
)
from surprise_cli.kernels.rates cimport Gaps, Tally, burst_limit, clumping, gap_limit, irregularity
from surprise_cli.kernels.steps cimport Step, Word, extended, find, oddest_step

cdef struct Oddity:
    double evidence, observed, expected
    Moment start
    uint64_t subject  # the key of the symbol that it is about; 0 if it is about all
    uint64_t before  # that of the symbol before, if the two are in the wrong order
    int32_t reason
    int16_t is_news  # whether it is strong enough for an alarm, and has not been told before
    int16_t is_alarm


cdef inline Oddity novelty(
    const Listener* listener, const Symbol* symbol, const Moment* now, bint is_grave
) noexcept nogil:
    """A new symbol is odd if new ones had stopped coming. A rare one ranks below the alarms."""
    cdef const Sequence* sequence = listener.sequence
    cdef Oddity found = Oddity(0, symbol.count + 1, 0, now[0], symbol.key, 0, RARE, False, False)
    cdef double usual = sequence.novelty[0], age = sequence.learnt / listener.tuning.learning
    found.evidence = (0.85 if is_grave else 0.7) * min(1, sqrt(sqrt(sequence.learnt / 1000)))
    found.evidence /= sqrt(sqrt(1 + symbol.count))
    if symbol.count:
        found.expected = symbol.count
        return found
    if is_grave:
        usual = sequence.novelty[1] + min(usual / 10, listener.tuning.reported_novelty)
        age = sequence.learnt / listener.tuning.learning_grave
    usual /= listener.tuning.novelty
    found.reason = NEW
    found.evidence = max(
        found.evidence,
        (listener.tuning.new_grave if is_grave else listener.tuning.new)
        / (1 + usual * usual + (1 / (age * age) if age else 1e9)),
    )
    return found


cdef inline double _fullest(
    Oddity* found, const Tally* tallies, int first, int count, double history, double factor
) noexcept nogil:
    """The highest of some tallies against its limit, or -1 if none has enough history."""
    cdef double most = -1, share
    cdef int at
    for at in range(count):
        if history >= 12 * scale_of(first + at):
            share = tallies[at].count / burst_limit(tallies[at].peak, factor)
            if share > most:
                most, found.observed, found.expected = share, tallies[at].count, tallies[at].peak
    return most


cdef inline Oddity burst(
    const Listener* listener, const Symbol* symbol, const Moment* now
) noexcept nogil:
    """It must come too often by both clocks. By time alone, each busy hour would be a burst; and by
    tokens alone, a heartbeat would burst at night."""
    cdef const Sequence* sequence = listener.sequence
    cdef Oddity found = Oddity(0, 0, 0, symbol.onset, symbol.key, 0, BURST, False, False)
    cdef double by_time = _fullest(
        &found,
        &tallies_of(symbol)[BY_TOKENS],
        BY_TOKENS,
        0 if isnan(now.clock) else BY_TIME,
        sequence.learnt_time,
        listener.tuning.burst_by_time,
    )
    found.evidence = _fullest(
        &found, tallies_of(symbol), 0, BY_TOKENS, sequence.learnt, listener.tuning.burst_by_tokens
    )
    if by_time >= 0:
        # Its share of the tokens cannot grow beyond all, so the time tells how large a burst is.
        found.evidence = min(found.evidence * (2 if found.evidence >= 1 else 1), by_time)
    if symbol.count < 20:  # Where new symbols keep coming, some come many at a time.
        found.evidence /= 1 + min(sequence.novelty[0], 2)
    else:
        found.evidence /= sqrt(clumping(&gaps_of(symbol)[0]))
    if symbol.climb < 2.5 and not symbol.is_burst_told:  # It is what is left of an earlier burst.
        found.evidence = min(found.evidence, 0.5)
    return found


cdef inline Oddity flood(const Listener* listener, const Moment* now) noexcept nogil:
    """A burst of all tokens together."""
    cdef const Sequence* sequence = listener.sequence
    cdef Oddity found = Oddity(0, 0, 0, sequence.onset, 0, 0, BURST, False, False)
    if sequence.learnt >= 200 and not isnan(now.clock):
        found.evidence = _fullest(
            &found,
            overall_of(sequence),
            BY_TOKENS,
            OVERALL,
            sequence.learnt_time,
            listener.tuning.burst_overall,
        )
    return found


cdef inline Oddity silence(
    const Listener* listener, const Symbol* symbol, const Moment* now
) noexcept nogil:
    """How overdue a symbol is, on the clock by which it comes more regularly."""
    cdef const Sequence* sequence = listener.sequence
    cdef const Moment* since = missed_since(sequence, symbol)
    cdef Oddity found = Oddity(0, 0, 0, since[0], symbol.key, 0, SILENCE, False, False)
    cdef bint by_time = irregularity(&gaps_of(symbol)[1]) < 0.8 * irregularity(&gaps_of(symbol)[0])
    cdef double gap = now.token - since.token
    by_time &= not isnan(now.clock)
    if by_time:
        gap = now.elapsed - since.elapsed
    # One that came only for a while is not missed afterwards.
    if symbol.count >= 20 and symbol.count * gaps_of(symbol)[0].mean >= sequence.learnt / 2 >= 100:
        found.evidence = gap / gap_limit(&gaps_of(symbol)[by_time], sequence.resolution * by_time)
        found.evidence /= clumping(&gaps_of(symbol)[by_time])
        found.expected = gap / gaps_of(symbol)[by_time].mean
    return found


cdef inline Oddity pause(const Listener* listener, const Moment* now) noexcept nogil:
    """A silence of all tokens together, which shows when it ends."""
    cdef const Sequence* sequence = listener.sequence
    cdef Oddity found = Oddity(0, 0, NAN, sequence.now, 0, 0, SILENCE, False, False)
    cdef double gap = now.elapsed - sequence.now.elapsed
    if gap and sequence.learnt >= 100 and sequence.learnt_time:
        found.evidence = gap / (pause_limit(listener) * clumping(<const Gaps*>sequence.gaps))
        found.expected = gap / (sequence.recent_gap or sequence.resolution)
    return found


cdef inline Oddity misstep(const Listener* listener, const Symbol* symbol) noexcept nogil:
    """A step is missing if this token usually follows the one that should have come."""
    cdef const Sequence* sequence = listener.sequence
    cdef Step step = oddest_step(
        listener.words,
        sequence.before,
        sequence.latest,
        symbol.key,
        symbol.count / (sequence.learnt or 1),
        listener.tuning.strict_step,
    )
    cdef Oddity found = Oddity(
        sqrt(step.oddity / listener.tuning.step),
        step.observed + 1,
        step.expected,
        sequence.now,
        symbol.key,
        listener.symbols[<uint64_t>sequence.latest % listener.size].key,
        ORDER,
        False,
        False,
    )
    cdef const Symbol* absent
    cdef const Word* onward
    if step.favorite >= 0:
        absent = &listener.symbols[<uint64_t>step.favorite % listener.size]
        onward = find(listener.words, extended(extended(0, absent.key), symbol.key), False)
        if onward and onward.count >= absent.count / 5:
            found.reason, found.subject, found.before = MISSING, absent.key, 0
            found.observed, found.expected = 0, 1
    return found
