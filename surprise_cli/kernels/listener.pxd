"""What is known of one sequence of tokens, and how it takes in another."""

from libc.math cimport floor, isnan
from libc.stdint cimport int16_t, int32_t, int64_t, uint64_t

from surprise_cli.kernels.rates cimport (
    Gaps, Tally, add_gap, add_one, irregularity, keep_peak, taken_in
)
from surprise_cli.kernels.steps cimport Word, Words, count_step

cdef enum:
    BY_TOKENS = 3  # so many tallies on the one clock,
    BY_TIME = 4  # and on the other
    OVERALL = 3  # and of all tokens together, by time
    HOURS = 24

cdef enum:
    RARE, NEW, BURST, SILENCE, MISSING, ORDER, REASONS

cdef struct Tuning:  # algorithms/events/tuning.py explains these.
    double new, new_grave, novelty, reported_novelty, learning, learning_grave
    double burst_by_tokens, burst_by_time, burst_overall, pause, step, strict_step
    double routine_episodes, routine_most, calm

cdef struct Moment:
    double token, elapsed  # on the two clocks, both of which start at 0 and never run back
    double clock  # the time as it was given
    int64_t row

cdef struct Symbol:
    uint64_t key  # 0 in a free place
    double count  # of those that were learnt from
    Moment seen, onset  # when it last came, and since when it has come more often than usual
    float tallies[(BY_TOKENS + BY_TIME) * 4]
    float gaps[2 * 3]  # in tokens, and in time
    float climb  # the CUSUM behind `onset`
    float last_gap
    int32_t is_listed
    int16_t is_burst_told, is_silence_told

cdef struct Routine:  # of one reason to be odd
    double episodes  # how many there have been, counting for less the earlier they were
    double highest, second  # their peaks
    double peak, last  # of the latest, which is not among them yet, and the token of its end

cdef struct Sequence:
    Moment now  # that of the latest token
    Moment resumed  # after the last break
    Moment onset  # as for a symbol
    double learnt, learnt_time  # how many tokens, over how long
    double resolution, recent_gap, climb  # all of the times
    double novelty[2]  # how many plain and grave symbols were new of late
    double last_new[2]
    double pauses[HOURS]  # the longest, by the hour in which they began
    float tallies[OVERALL * 4]
    float gaps[4]  # the pauses again, each against the `recent_gap` of its time
    double routines[REASONS * 5]
    uint64_t before[3]  # the hashes of the latest words; 0 after a break
    int64_t latest  # the place of their last symbol
    int64_t listed, cursor
    double opened, last, last_elapsed  # the latest incident; 0 if there has been none
    int64_t is_burst_told

cdef struct Listener:  # The parts lie in separate arrays, each of which NumPy can describe.
    Sequence* sequence
    Symbol* symbols
    int32_t* regulars  # the places of the symbols that come often enough to be missed
    uint64_t size  # of those two; a power of two
    Words words
    const Tuning* tuning
    bint is_dated


# Cython cannot describe an array of structs within a struct to NumPy, so those are held as numbers.
cdef inline Tally* tallies_of(const Symbol* symbol) noexcept nogil:
    return <Tally*>symbol.tallies


cdef inline Gaps* gaps_of(const Symbol* symbol) noexcept nogil:
    return <Gaps*>symbol.gaps


cdef inline Tally* overall_of(const Sequence* sequence) noexcept nogil:
    return <Tally*>sequence.tallies


cdef inline Routine* routines_of(const Sequence* sequence) noexcept nogil:
    return <Routine*>sequence.routines


cdef inline double scale_of(int tally) noexcept nogil:
    """12, 96 and 768 tokens; then 1, 16, 256 and 4,096 seconds."""
    return 12 << 3 * tally if tally < BY_TOKENS else 1 << 4 * (tally - BY_TOKENS)


cdef inline Symbol* symbol_of(Listener* listener, uint64_t key) noexcept nogil:
    """If it is new and the table is crowded, the rarest symbol near its place is forgotten."""
    cdef Symbol* entry
    cdef Symbol* rarest = NULL
    cdef int probe
    cdef int32_t is_listed
    for probe in range(16):
        entry = &listener.symbols[(key + probe) & (listener.size - 1)]
        if entry.key == key:
            return entry
        if not rarest or not entry.key or entry.count < rarest.count:
            rarest = entry
        if not entry.key:
            break
    is_listed = rarest.is_listed
    for probe in range(<int>sizeof(Symbol)):
        (<char*>rarest)[probe] = 0
    rarest.key, rarest.is_listed = key, is_listed
    return rarest


cdef inline Moment moment_of(const Sequence* sequence, int64_t row, double clock) noexcept nogil:
    cdef double step = clock - sequence.now.clock if sequence.before[0] else 0
    step = min(step, 1e12) if step > 0 else 0
    return Moment(sequence.now.token + 1, sequence.now.elapsed + step, clock, row)


cdef inline const Moment* missed_since(
    const Sequence* sequence, const Symbol* symbol
) noexcept nogil:
    return &symbol.seen if symbol.seen.token >= sequence.resumed.token else &sequence.resumed


cdef inline bint is_a_step(const Symbol* symbol) noexcept nogil:
    """What comes by the clock, like a heartbeat, may fall between any two steps, and is none."""
    return symbol.count < 20 or not (
        irregularity(&gaps_of(symbol)[1]) < min(0.05, irregularity(&gaps_of(symbol)[0]) / 4)
    )


cdef inline int hour_of(const Listener* listener, double clock) noexcept nogil:
    cdef double hours = floor(clock / 3600) if listener.is_dated and not isnan(clock) else 0
    return min(max(<int>(hours - HOURS * floor(hours / HOURS)), 0), HOURS - 1)


cdef inline double pause_limit(const Listener* listener) noexcept nogil:
    """How long the whole sequence may pause, going by this time of day if that is known."""
    cdef const Sequence* sequence = listener.sequence
    cdef int hour = hour_of(listener, sequence.now.clock), at
    cdef double longest = 0
    for at in range(HOURS):
        if not sequence.pauses[hour] or (at - hour + 1 + HOURS) % HOURS <= 2:
            longest = max(longest, sequence.pauses[at])
    longest = max(2 * longest, longest + listener.tuning.pause * sequence.recent_gap)
    return longest + sequence.resolution


cdef inline void count_in(Listener* listener, Symbol* symbol, const Moment* now) noexcept nogil:
    """Add a token to the fading counts, which has to be done before it is judged."""
    cdef Sequence* sequence = listener.sequence
    cdef double gap = now.token - symbol.seen.token, wait = now.elapsed - symbol.seen.elapsed
    cdef double pause = now.elapsed - sequence.now.elapsed
    cdef double share = symbol.count / (sequence.learnt + 1)
    cdef int at
    for at in range(BY_TOKENS + (0 if isnan(now.clock) else BY_TIME)):
        add_one(&tallies_of(symbol)[at], gap if at < BY_TOKENS else wait, scale_of(at))
    symbol.climb = min(symbol.climb + 1 - gap * min(max(2 * share, 0.005), 0.75), 6)
    if symbol.climb <= 0 or not symbol.seen.token:
        symbol.climb = 0
        if not symbol.is_burst_told:
            symbol.onset = now[0]
    elif symbol.last_gap > 8 * gap + 12 and not symbol.is_burst_told:
        symbol.onset = symbol.seen  # What came before that was far sparser.
    symbol.last_gap = gap
    if sequence.learnt_time:
        sequence.climb += 0.3 - pause * sequence.learnt / sequence.learnt_time
        sequence.climb = min(sequence.climb, 9)
    if sequence.climb <= 0:
        sequence.climb = 0
        if not sequence.is_burst_told:
            sequence.onset = now[0]
    for at in range(0 if isnan(now.clock) else OVERALL):
        add_one(&overall_of(sequence)[at], pause, scale_of(BY_TOKENS + at))


cdef inline void learn(
    Listener* listener, Symbol* symbol, const Moment* now, bint trusts
) noexcept nogil:
    cdef Sequence* sequence = listener.sequence
    cdef const Tuning* tuning = listener.tuning
    cdef double gap = now.token - symbol.seen.token, wait = now.elapsed - symbol.seen.elapsed
    cdef double month = 30 * 86400, resolution = sequence.resolution
    cdef Tally* tallies = tallies_of(symbol)
    cdef int32_t at, place = symbol - listener.symbols
    for at in range(BY_TOKENS):
        keep_peak(&tallies[at], now.token, gap, scale_of(at), tuning.burst_by_tokens, 1e7, trusts)
    for at in range(BY_TOKENS, BY_TOKENS + (0 if isnan(now.clock) else BY_TIME)):
        keep_peak(
            &tallies[at], now.elapsed, wait, scale_of(at), tuning.burst_by_time, month, trusts
        )
    if symbol.count and symbol.seen.token >= sequence.resumed.token:
        add_gap(&gaps_of(symbol)[0], gap, symbol.count, 0, trusts)
        add_gap(&gaps_of(symbol)[1], wait, symbol.count, resolution, trusts)
    if not isnan(now.clock) and sequence.before[0]:
        _learn_pause(listener, now, month, trusts)
    if is_a_step(symbol):
        count_step(listener.words, sequence.before, symbol.key, place, trusts)
    symbol.count += 1
    sequence.learnt += 1
    if symbol.count >= 20 and not symbol.is_listed:
        listener.regulars[<uint64_t>sequence.listed % listener.size] = place
        sequence.listed += 1
        symbol.is_listed = True


cdef inline void _learn_pause(
    Listener* listener, const Moment* now, double memory, bint trusts
) noexcept nogil:
    cdef Sequence* sequence = listener.sequence
    cdef double pause = now.elapsed - sequence.now.elapsed, limit = pause_limit(listener)
    cdef double relative
    cdef double* longest = &sequence.pauses[hour_of(listener, sequence.now.clock)]
    cdef int at
    for at in range(OVERALL):
        keep_peak(
            &overall_of(sequence)[at],
            now.elapsed,
            pause,
            scale_of(BY_TOKENS + at),
            listener.tuning.burst_overall,
            memory,
            trusts,
        )
    if pause:
        sequence.resolution = min(sequence.resolution or pause, pause)
    trusts |= sequence.learnt < 50 or not limit
    if sequence.recent_gap:
        relative = min(pause / sequence.recent_gap, 100)
        add_gap(<Gaps*>sequence.gaps, relative, sequence.learnt, 0, True)
    longest[0] = taken_in(longest[0], pause, limit, trusts)
    sequence.learnt_time += pause if trusts else min(pause, limit)
