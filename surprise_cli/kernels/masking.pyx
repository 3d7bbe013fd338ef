"""The passes over every byte of a log: its lines, their shapes, and their times as text."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memchr, memcmp, memcpy, strlen

from surprise_cli.kernels.stamps cimport (
    NO_ZONE, UTC, Stamp, Text, is_digit, is_letter, read_stamp
)

# The bytes that stand for what was masked.
cdef enum:
    TIME = 1
    VARIABLE = 2
    STATUS = 3

# The classes of bytes. Those from LETTER up make words.
cdef enum:
    SPACE = 1
    MARK = 2
    ENDS_PATH = 4
    LETTER = 8
    DIGIT = 16
    SLASH = 32
    DOT = 64
    AT = 128

# What a word says about the one after it.
cdef enum Cue:
    NOTHING, STATUS_NAME, METHOD, PATH_OF_REQUEST, LEVEL_NAME, TIME_NAME

cdef enum:
    HEADER_WORDS = 8  # The time of a line of plain text starts within so many words.
    SHORTEST_HEX = 6  # So many letters from a to f are taken for a number.
    SHORT_WORD = 16
    LONGEST_TIME = 32

cdef uint8_t[256] CLASSES
for _byte in range(256):
    CLASSES[_byte] = (
        SPACE | ENDS_PATH if _byte <= 32
        else MARK | ENDS_PATH if _byte in b"\"',;()[]{}<>|`" or _byte >= 0xE0
        else MARK if _byte in b"=:"
        else DIGIT if _byte in b"0123456789"
        else SLASH if _byte in b"/\\"
        else DOT if _byte == ord(".")
        else AT if _byte == ord("@")
        else LETTER
    )


def line_bounds(const uint8_t[::1] text):
    cdef Py_ssize_t size = text.shape[0], count = 0, at = 0
    cdef Text found
    result = np.zeros(1024, dtype=np.int64)
    cdef int64_t[::1] bounds = result
    while at < size:
        if count + 1 == bounds.shape[0]:
            bounds = result = np.concatenate([result, np.empty_like(result)])
        with nogil:
            while at < size and count + 1 < bounds.shape[0]:
                found = <Text>memchr(&text[at], c'\n', size - at)
                at = size if found == NULL else found - &text[0] + 1
                count += 1
                bounds[count] = at
    return result[:count + 1]


cdef inline bint _last_four(Text word, Py_ssize_t size, const char* letters) noexcept nogil:
    """Whether a word ends in these four letters, in any case. One comparison does it."""
    cdef uint32_t own, wanted
    memcpy(&own, word + size - 4, 4)
    memcpy(&wanted, letters, 4)
    return own | 0x20202020u == wanted


cdef inline bint _is(Text word, Py_ssize_t size, const char* name) noexcept nogil:
    """In any case of letters."""
    cdef Py_ssize_t at
    if size != <Py_ssize_t>strlen(name):
        return False
    for at in range(size):
        if word[at] | 32 != name[at] | 32:
            return False
    return True


cdef inline Cue _cue(Text word, Py_ssize_t size, bint has_fields) noexcept nogil:
    if size > 5 and memcmp(word, b"HTTP/", 5) == 0:
        return STATUS_NAME
    if size >= 4 and (_last_four(word, size, b"code") or _last_four(word, size, b"atus")):
        return STATUS_NAME
    if _is(word, size, b"rc") or _is(word, size, b"http"):
        return STATUS_NAME
    if word[0] < c'a' and 3 <= size <= 6 and (
        _is(word, size, b"get") or _is(word, size, b"post") or _is(word, size, b"put")
        or _is(word, size, b"delete") or _is(word, size, b"patch") or _is(word, size, b"head")
    ):
        return METHOD
    if not has_fields:
        return NOTHING
    if _is(word, size, b"level") or _is(word, size, b"priority"):
        return LEVEL_NAME
    if (
        _is(word, size, b"timestamp") or _is(word, size, b"time") or _is(word, size, b"ts")
        or _is(word, size, b"@timestamp") or _is(word, size, b"__realtime_timestamp")
        or _is(word, size, b"t") or _is(word, size, b"@t") or _is(word, size, b"asctime")
        or _is(word, size, b"date") or _is(word, size, b"$date") or _is(word, size, b"datetime")
        or _is(word, size, b"time_local") or _is(word, size, b"time_iso8601")
        or _is(word, size, b"eventtime") or _is(word, size, b"_time")
        or _is(word, size, b"timemillis") or _is(word, size, b"epochsecond")
    ):
        return TIME_NAME
    return NOTHING


cdef inline bint _varies(Text word, Py_ssize_t size, uint8_t classes) noexcept nogil:
    """Whether a word is a number, an id, a path or an address."""
    cdef Py_ssize_t at, slashes = 0
    if classes & DIGIT or (classes & DOT and classes & (SLASH | AT)):
        return True
    if classes & SLASH:
        for at in range(size):
            slashes += CLASSES[word[at]] == SLASH
        return slashes > 1 or word[0] == c'/' or word[0] == c'\\' or word[0] == c'~'
    at = size
    while at and <uint8_t>((word[at - 1] | 32) - 97) < 6:
        at -= 1
    return size - at >= SHORTEST_HEX and (at == 0 or not is_letter(word[at - 1]))


cdef inline bint _is_escape(Text at, Text end) noexcept nogil:
    return at[0] == c'\\' and at + 1 < end and at[1] in b'"nrtu'


cdef inline Text _end_of_word(Text at, Text end, bint is_json, uint8_t* classes) noexcept nogil:
    """A path runs on through colons and equals signs. A row of dots ends any other word."""
    cdef uint8_t seen = 0, trimmed = 0, own
    cdef Text start = at
    while at < end:
        own = CLASSES[at[0]]
        if not own & (LETTER | DIGIT):
            if own & ENDS_PATH or (own == MARK and start[0] != c'/'):
                break
            if own == DOT and not seen & SLASH and at + 1 < end and at[1] == c'.' and at > start:
                break
            if at[0] == c'\\':
                if at + 1 < end and (at[1] == c'"' or (is_json and _is_escape(at, end))):
                    break
                at += at + 1 < end and at[1] == c'\\'
        seen |= own
        at += 1
    while at - start > 1 and ((at - 1)[0] == c'.' or (at - 1)[0] == c':'):
        at -= 1
        seen = 0
    while not seen and start < at:  # The dots that were taken off do not count.
        trimmed |= CLASSES[start[0]]
        start += 1
    classes[0] = seen | trimmed
    return at


cdef inline bint _starts_with_key(Text at, Text end) noexcept nogil:
    cdef Text start = at
    while at < end and (is_letter(at[0]) or at[0] in b"_@."):
        at += 1
    return start < at < end and at[0] == c'='


cdef uint8_t* _mask(
    Text at, Text end, const uint8_t[:, ::1] forms, Stamp* stamp, uint8_t* out
) noexcept nogil:
    """Write the shape of one line, which is never longer than the line. Return where it ends."""
    cdef Text start = at, after
    cdef Py_ssize_t size, words = 0
    cdef uint8_t classes
    cdef Cue cue = NOTHING
    while end > at and CLASSES[(end - 1)[0]] & SPACE:
        end -= 1
    if at == end:
        return out
    cdef bint is_json = at[0] == c'{'
    cdef bint has_fields = is_json or _starts_with_key(at, end)
    if end - at > 5 and at[0] in b"IWEF" and is_digit(at[1]) and at[5] == c' ':
        out[0] = at[0]  # a level that is joined to the date
        out += 1
        at += 1
    while at < end:
        classes = CLASSES[at[0]]
        if classes & SPACE:
            after = at + 1
            while CLASSES[after[0]] & SPACE:
                after += 1
            out[0] = c' ' if after == at + 1 and at[0] != c'\t' else c'\t'
            out += 1
            at = after
            continue
        if classes & MARK:
            size = 1
            while at[0] >= 0xE0 and at + size < end and at[size] & 0xC0 == 0x80:
                size += 1
        elif at[0] == c'\\' and at + 1 < end and (
            at[1] == c'"' or (is_json and _is_escape(at, end))
        ):
            size = 2
            while at[1] == c'u' and size < 6 and at + size < end and at[size] >= c'0':
                size += 1
        else:
            size = classes == DOT and not (at + 1 < end and at[1] == c'/')
        if size:
            for _ in range(size):
                out[0] = at[0]
                out += 1
                at += 1
            continue
        words += 1
        if not stamp.form and (cue == TIME_NAME if has_fields else words <= HEADER_WORDS):
            if has_fields or at == start or (at - 1)[0] != c'.':
                after = read_stamp(at, end, forms, stamp)
                if after != NULL:
                    out[0] = TIME
                    out += 1
                    at, cue = after, NOTHING
                    continue
        after = _end_of_word(at, end, is_json, &classes)
        size = after - at
        if not _varies(at, size, classes) or (
            classes == DIGIT and (
                (cue == LEVEL_NAME and size <= 2)
                or (cue == STATUS_NAME and size == 1 and at[0] == c'0')
                or (at == start + 1 and start[0] == c'<' and size <= 3)
            )
        ):
            if size <= SHORT_WORD <= end - at:  # A copy of a fixed size is much faster.
                memcpy(out, at, SHORT_WORD)
            else:
                memcpy(out, at, size)
            out += size
        elif (
            classes == DIGIT and size == 3 and c'1' <= at[0] <= c'5'
            and (at[0] >= c'4' or at[1] == c'0')  # 137 and 255 are not HTTP's
            and (cue == STATUS_NAME or cue == PATH_OF_REQUEST)
        ):
            out[0], out[1] = STATUS, at[0]
            out += 2
        else:
            out[0] = VARIABLE
            out += 1
        cue = PATH_OF_REQUEST if cue == METHOD and at[0] == c'/' else _cue(at, size, has_fields)
        at = after
        if at + 1 < end and at[0] == c' ' and at[1] > c' ':  # the usual case, taken early
            out[0] = c' '
            out += 1
            at += 1
    return out


def shapes(
    const uint8_t[::1] text,
    const int64_t[::1] bounds,
    const uint8_t[:, ::1] forms,
    int64_t longest,
):
    cdef Py_ssize_t line, count = bounds.shape[0] - 1
    written = np.empty(np.minimum(np.diff(bounds), longest).sum() + 1, dtype=np.uint8)
    cuts = np.zeros(count + 1, dtype=np.int64)
    times = np.zeros((count, sizeof(Stamp) // sizeof(int32_t)), dtype=np.int32)
    cdef uint8_t[::1] out = written
    cdef int64_t[::1] ends = cuts
    cdef int32_t[:, ::1] stamps = times
    cdef Text start
    with nogil:
        for line in range(count):
            start = &text[0] + bounds[line]
            ends[line + 1] = _mask(
                start,
                start + min(bounds[line + 1] - bounds[line], longest),
                forms,
                <Stamp*>&stamps[line, 0],
                &out[ends[line]],
            ) - &out[0]
    return written[:cuts[count]], cuts, times


cdef inline uint8_t* _put(uint8_t* out, char mark, uint64_t value, int digits) noexcept nogil:
    cdef int at
    out[0] = mark
    for at in range(digits, 0, -1):
        out[at] = 48 + value % 10
        value //= 10
    return out + digits + 1


def iso_times(
    const uint8_t[:, ::1] dates,
    const int64_t[::1] date,
    const int32_t[:, ::1] stamps,
    const int64_t[::1] source,
):
    cdef Py_ssize_t row, count = source.shape[0]
    written = np.empty(LONGEST_TIME * count + 1, dtype=np.uint8)
    cuts = np.zeros(count + 1, dtype=np.int64)
    cdef uint8_t[::1] text = written
    cdef int64_t[::1] ends = cuts
    cdef uint8_t* out = &text[0]
    cdef const Stamp* stamp
    cdef uint64_t second
    with nogil:
        for row in range(count):
            stamp = <const Stamp*>&stamps[source[row], 0]
            second = stamp.second % 86400
            memcpy(out, &dates[date[source[row]], 0], 10)
            out = _put(out + 10, c'T', second // 3600, 2)
            out = _put(out, c':', second // 60 % 60, 2)
            out = _put(out, c':', second % 60, 2)
            if stamp.decimals:
                out = _put(out, c'.', stamp.microsecond, 6) - (6 - stamp.decimals)
            if stamp.zone == UTC:
                out = _put(out, c'Z', 0, 0)
            elif stamp.zone != NO_ZONE:
                out = _put(out, c'-' if stamp.zone < 0 else c'+', abs(stamp.zone) // 60, 2)
                out = _put(out, c':', abs(stamp.zone) % 60, 2)
            ends[row + 1] = out - &text[0]
    return written[:cuts[count]], cuts
