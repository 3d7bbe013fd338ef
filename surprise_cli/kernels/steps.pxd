"""The counts of words of up to four tokens, and how odd it is that a word was never seen.

As in Tarzan, a word is expected as often as its two overlapping parts predict. One that is expected
many times and has not come is against the rules of the sequence, and not just rare.
"""

from libc.math cimport pow
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t

cdef enum:
    LONGEST = 4
    SELDOM = 2  # A word that has come up to so many times is still odd.
    ESTABLISHED = 4  # What follows a word is counted once it has come so often.

cdef struct Word:
    uint32_t check  # the part of its hash that its place does not tell; 0 in a free place
    float count
    float followed  # how often what came next was counted
    int32_t favorite  # the symbol that follows most often, by Boyer and Moore's majority vote
    uint16_t votes
    uint8_t seldom  # how many of the symbols that have followed it are still odd there
    uint8_t is_trusted

cdef struct Words:
    Word* table
    uint64_t size  # a power of two

cdef struct Step:
    double oddity  # the expected count, less what speaks for chance
    double expected, observed
    int32_t favorite  # what usually comes instead, or -1


cdef inline uint64_t extended(uint64_t word, uint64_t key) noexcept nogil:
    """The hash of a word with one more token. The empty word is 0."""
    word = (word * <uint64_t>0x9E3779B97F4A7C15 + key) * <uint64_t>0xD6E8FEB86659FD93
    return (word ^ (word >> 32)) | (<uint64_t>1 << 63)


cdef inline Word* find(Words words, uint64_t word, bint makes) noexcept nogil:
    """If it `makes` a place and the table is crowded, the rarest word near it is forgotten."""
    cdef Word* entry
    cdef Word* rarest = NULL
    cdef int probe
    for probe in range(8):
        entry = &words.table[(word + probe) & (words.size - 1)]
        if entry.check == <uint32_t>(word >> 32):
            return entry
        if not rarest or entry.count < rarest.count:
            rarest = entry
        if not entry.check:
            break
    if not makes:
        return NULL
    rarest[0] = Word(<uint32_t>(word >> 32), 0, 0, -1, 0, 0, False)
    return rarest


cdef inline Step oddest_step(
    Words words, const uint64_t* before, int32_t latest, uint64_t key, double share, double strict
) noexcept nogil:
    """`before` has the words of 1, 2 and 3 tokens that end in the symbol `latest`, or 0.

    Where one step has nearly always come next, another counts threefold. If that other is common,
    it is also as odd as if its `share` of all tokens were `strict`.
    """
    cdef Step step = Step(0, 0, 0, -1)
    cdef Word* context
    cdef Word* word
    cdef double count, expected, oddity
    cdef int length, others
    cdef bint is_common = share > 0.02
    for length in range(LONGEST - 1):
        context = find(words, before[length], False) if before[length] else NULL
        if not context or not context.followed:
            break
        word = find(words, extended(before[length], key), False)
        count, expected = word.count if word else 0, context.followed * share
        if count <= SELDOM and not (word and word.is_trusted):
            others = max(context.seldom - (count > 0), 0)
            oddity = expected
            if context.votes > 0.9 * min(context.followed, 1000) and context.favorite != latest:
                oddity = max(3 * expected, strict * context.followed * is_common)
            oddity /= pow(1 + count, 1.5) * (1 + others * others)
            if oddity > step.oddity:
                step = Step(oddity, expected, count, -1)
                if context.votes > 0.4 * min(context.followed, 1000):
                    step.favorite = context.favorite
        share = count / context.followed
    return step


cdef inline void count_step(
    Words words, const uint64_t* before, uint64_t key, int32_t symbol, bint trusts
) noexcept nogil:
    cdef Word* context
    cdef Word* word
    cdef int length
    find(words, extended(0, key), True).count += 1
    for length in range(LONGEST - 1):
        context = find(words, before[length], False) if before[length] else NULL
        if not context or context.count < ESTABLISHED and length:
            break
        word = find(words, extended(before[length], key), True)
        word.count += 1
        word.is_trusted |= trusts
        if word == context:  # It has just taken the place of that.
            break
        context.followed += 1
        if word.count == 1 and context.seldom < 255:
            context.seldom += 1
        elif word.count == SELDOM + 1 and context.seldom:
            context.seldom -= 1
        if not context.votes:
            context.favorite = symbol
        context.votes = min(context.votes + 1, 1000) if context.favorite == symbol else (
            context.votes - 1
        )


cdef inline void move_past(uint64_t* before, uint64_t key) noexcept nogil:
    cdef int length
    for length in range(LONGEST - 2, 0, -1):
        before[length] = extended(before[length - 1], key) if before[length - 1] else 0
    before[0] = extended(0, key)
