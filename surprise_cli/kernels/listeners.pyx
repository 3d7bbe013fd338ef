"""The loop over tokens. listener.pxd learns, oddities.pxd judges, and this raises the alarms."""

import numpy as np

from libc.math cimport NAN, isnan, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from surprise_cli.kernels cimport oddities
from surprise_cli.kernels.listener cimport (
    BURST, MISSING, NEW, ORDER, RARE, SILENCE, Listener, Moment, Routine, Sequence, Symbol, Tuning,
    count_in, is_a_step, learn, moment_of, routines_of, symbol_of,
)
from surprise_cli.kernels.oddities cimport Oddity
from surprise_cli.kernels.steps cimport Word, Words, move_past

cdef enum:
    CHECKED = 4  # So many symbols in turn are checked for silence at each token.
    HORIZON = 200_000  # What is routine is never learnt from much more than so many tokens.

cdef struct Rules:
    double level  # the evidence that raises an alarm
    double learning  # Nothing is said before so many tokens have been learnt from.
    int sign  # 1 for only what comes too often, -1 for too seldom, and 0 for all
    bint is_dated, learns, trusts

cdef struct Hearing:  # of one token
    Listener* listener
    const Rules* rules
    const Moment* now
    Oddity* verdict


def dtypes():
    cdef Sequence sequence
    cdef Symbol symbol
    cdef Word word
    cdef Oddity oddity
    return {
        "sequence": np.asarray(<Sequence[:1]>&sequence).dtype,
        "symbols": np.asarray(<Symbol[:1]>&symbol).dtype,
        "regulars": np.dtype(np.int32),
        "words": np.asarray(<Word[:1]>&word).dtype,
        "verdict": np.asarray(<Oddity[:1]>&oddity).dtype,
    }


cdef void* _start(array) except NULL:
    return <void*><size_t>array.ctypes.data


def run(
    parts,
    const int64_t[::1] places,
    const uint64_t[::1] keys,
    const uint8_t[::1] is_grave,
    const uint8_t[::1] after_gap,
    const int64_t[::1] rows,
    const double[::1] clock,
    verdicts,
    *,
    Rules rules,
    Tuning tuning,
):
    cdef Sequence* sequences = <Sequence*>_start(parts["sequence"])
    cdef Symbol* symbols = <Symbol*>_start(parts["symbols"])
    cdef int32_t* regulars = <int32_t*>_start(parts["regulars"])
    cdef Word* words = <Word*>_start(parts["words"])
    cdef Oddity* found = <Oddity*>_start(verdicts)
    cdef uint64_t size = parts["symbols"].shape[1], word_count = parts["words"].shape[1]
    cdef Listener listener
    cdef Moment now
    cdef Py_ssize_t at
    with nogil:
        for at in range(places.shape[0]):
            listener = Listener(
                sequences + places[at],
                symbols + places[at] * size,
                regulars + places[at] * size,
                size,
                Words(words + places[at] * word_count, word_count),
                &tuning,
                rules.is_dated,
            )
            if after_gap[at]:
                listener.sequence.before[:] = [0, 0, 0]
            now = moment_of(listener.sequence, rows[at], clock[at])
            _hear(Hearing(&listener, &rules, &now, found + at), keys[at], is_grave[at] != 0)


cdef inline void _hear(Hearing hearing, uint64_t key, bint is_grave) noexcept nogil:
    cdef Listener* listener = hearing.listener
    cdef Sequence* sequence = listener.sequence
    cdef Symbol* symbol = symbol_of(listener, key)
    cdef const Moment* now = hearing.now
    cdef Oddity novelty, burst, pause = oddities.pause(listener, now)
    if not sequence.before[0] or pause.evidence >= 1:  # Nothing is overdue for that.
        sequence.resumed = now[0]
    count_in(listener, symbol, now)

    hearing.verdict[0] = Oddity(0, NAN, NAN, now[0], key, 0, RARE, False, False)
    novelty = oddities.novelty(listener, symbol, now, is_grave)
    _weigh(&hearing, novelty, False)
    _weigh(&hearing, pause, False)
    burst = oddities.burst(listener, symbol, now)
    symbol.is_burst_told = _follow(&hearing, burst, symbol.is_burst_told)
    burst = oddities.flood(listener, now)
    sequence.is_burst_told = _follow(&hearing, burst, sequence.is_burst_told)
    if is_a_step(symbol):
        _weigh(&hearing, oddities.misstep(listener, symbol), False)
    _check_silences(&hearing, symbol)
    if sequence.learnt < hearing.rules.learning:
        hearing.verdict.evidence, hearing.verdict.is_news = NAN, False
    else:
        _raise_alarm(&hearing)

    if hearing.rules.learns:
        _learn_routine(listener, &novelty, is_grave)
        learn(listener, symbol, now, hearing.rules.trusts)
    if not isnan(now.clock):
        sequence.recent_gap += (now.elapsed - sequence.now.elapsed - sequence.recent_gap) / 32
    symbol.seen, symbol.is_silence_told = now[0], False
    sequence.now = now[0]
    if is_a_step(symbol) or not sequence.before[0]:
        sequence.latest = symbol - listener.symbols
        move_past(sequence.before, key)


cdef inline void _check_silences(Hearing* hearing, Symbol* present) noexcept nogil:
    cdef Listener* listener = hearing.listener
    cdef Sequence* sequence = listener.sequence
    cdef int64_t _, listed = min(<uint64_t>sequence.listed, listener.size)
    cdef Symbol* symbol
    for _ in range(min(listed, <int64_t>CHECKED)):
        sequence.cursor = (<uint64_t>sequence.cursor + 1) % listed
        symbol = &listener.symbols[<uint64_t>listener.regulars[sequence.cursor] % listener.size]
        if symbol != present and not symbol.is_silence_told:
            symbol.is_silence_told = hearing.rules.level <= _weigh(
                hearing, oddities.silence(listener, symbol, hearing.now), False
            )


cdef inline bint _follow(Hearing* hearing, Oddity burst, bint is_told) noexcept nogil:
    """Weigh a burst, and say if it is told now. It is one burst until it has well died down."""
    cdef double evidence = _weigh(hearing, burst, is_told), level = hearing.rules.level
    return evidence >= (0.6 * min(level, 1) if is_told else level)


cdef inline double _weigh(Hearing* hearing, Oddity found, bint is_told) noexcept nogil:
    """Hold evidence against what is routine, and keep it if it is the strongest that is news."""
    cdef Routine* routine = &routines_of(hearing.listener.sequence)[min(found.reason, <int>MISSING)]
    if found.reason > NEW:
        if hearing.rules.learns and found.evidence >= 1 and not is_told:
            routine.peak, routine.last = max(routine.peak, found.evidence), hearing.now.token
        found.evidence /= _routine_level(routine, hearing.listener.tuning)
    if hearing.rules.sign and hearing.rules.sign != _sign_of(found.reason):
        return 0
    found.is_news = found.evidence >= hearing.rules.level and not is_told
    # Of two pieces of news, the plainer is weighed first, and keeps its place.
    if not hearing.verdict.is_news and (found.is_news or found.evidence > hearing.verdict.evidence):
        hearing.verdict[0] = found
    return found.evidence


cdef inline int _sign_of(int reason) noexcept nogil:
    return 1 if reason <= BURST else 0 if reason == ORDER else -1


cdef inline double _routine_level(const Routine* routine, const Tuning* tuning) noexcept nogil:
    """The more often it has been odd in this way, the more it takes."""
    cdef double often = routine.episodes / tuning.routine_episodes
    return max(1, routine.second * min(often * often, tuning.routine_most))


cdef inline void _learn_routine(
    Listener* listener, const Oddity* novelty, bint is_grave
) noexcept nogil:
    """An episode fades by the share of the sequence that has come since, so the start is soon
    forgotten, however long the sequence is."""
    cdef Sequence* sequence = listener.sequence
    cdef double fade = 1 - 1 / min(sequence.learnt + 1, <double>HORIZON)
    cdef double token = novelty.start.token
    cdef Routine* routine
    cdef int reason
    sequence.novelty[0] *= fade * fade
    sequence.novelty[1] *= fade * fade
    if novelty.reason == NEW:
        if token - sequence.last_new[is_grave] > 5:
            sequence.novelty[is_grave] += (
                listener.tuning.reported_novelty if novelty.evidence >= 1 else 1
            )
            sequence.last_new[is_grave] = token
    for reason in range(BURST, ORDER):
        routine = &routines_of(sequence)[reason]
        routine.episodes *= fade
        routine.highest *= sqrt(fade)
        routine.second *= sqrt(fade)
        if routine.peak and token - routine.last > listener.tuning.calm:
            routine.second = max(routine.second, min(routine.highest, routine.peak))
            routine.highest = max(routine.highest, routine.peak)
            routine.episodes += 1
            routine.peak = 0


cdef inline void _raise_alarm(Hearing* hearing) noexcept nogil:
    """News is an alarm unless it began during the latest incident, or just after."""
    cdef Sequence* sequence = hearing.listener.sequence
    cdef Oddity* verdict = hearing.verdict
    cdef const Moment* now = hearing.now
    # A burst may have been building up for long, so it goes by when it is noticed.
    cdef Moment start = verdict.start if verdict.reason == SILENCE else now[0]
    if verdict.is_news:
        verdict.is_alarm = (
            not sequence.last
            or start.token > sequence.last + hearing.listener.tuning.calm
            or hearing.rules.is_dated and start.elapsed > sequence.last_elapsed + 3600
        )
        if verdict.is_alarm:
            sequence.opened = now.token
    elif verdict.evidence < hearing.rules.level or now.token > sequence.opened + 500:
        return  # A change that lasts must not hide all that comes later.
    sequence.last, sequence.last_elapsed = now.token, now.elapsed
