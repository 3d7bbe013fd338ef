# Reading a log's time stamp. `algorithms/templates/stamps.py` lists the forms and their letters.

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcmp, memset

ctypedef const uint8_t* Text

cdef enum:
    NO_ZONE = 10000
    UTC = 10001

cdef struct Stamp:
    int32_t form, year, month, day, second, microsecond, decimals, zone


cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return <uint8_t>(byte - 48) < 10


cdef inline bint is_letter(uint8_t byte) noexcept nogil:
    return <uint8_t>((byte | 32) - 97) < 26


# Each reader below returns the place after what it read, or NULL if that is not there.

cdef inline Text _number(
    Text at, Text end, int fewest, int most, int low, int high, int32_t* value
) noexcept nogil:
    cdef int digits = 0
    value[0] = 0
    while digits < most and at < end and is_digit(at[0]):
        value[0] = 10 * value[0] + at[0] - 48
        at += 1
        digits += 1
    return at if digits >= fewest and low <= value[0] <= high else NULL


cdef inline Text _name(
    Text at, Text end, const char* names, int count, int32_t* place
) noexcept nogil:
    cdef int name
    if end - at < 3 or not is_letter(at[0]):
        return NULL
    for name in range(count):
        if memcmp(at, names + 3 * name, 3) == 0:
            place[0] = name + 1
            return at + 3
    return NULL


cdef inline Text _spaces(Text at, Text end) noexcept nogil:
    if at == end or at[0] != c' ':
        return NULL
    return at + 2 if at + 1 < end and at[1] == c' ' else at + 1


cdef inline Text _fraction(Text at, Text end, Stamp* stamp) noexcept nogil:
    cdef int32_t worth = 100000
    while at < end and is_digit(at[0]):
        if worth:
            stamp.microsecond += worth * (at[0] - 48)
            stamp.decimals += 1
            worth //= 10
        at += 1
    return at


cdef inline Text _zone(Text at, Text end, Stamp* stamp) noexcept nogil:
    """A zone is optional, so this never fails."""
    cdef Text sign = at + 1 if at < end and at[0] == c' ' else at
    cdef Text after
    cdef int32_t hours, minutes = 0
    if at < end and at[0] == c'Z':
        stamp.zone = UTC
        return at + 1
    if end - sign >= 3 and (memcmp(sign, b"UTC", 3) == 0 or memcmp(sign, b"GMT", 3) == 0):
        stamp.zone = UTC
        at = sign = sign + 3
    if sign == end or (sign[0] != c'+' and sign[0] != c'-'):
        return at
    after = _number(sign + 1, end, 2, 2, 0, 14, &hours)
    if after != NULL and after < end and (after[0] == c':' or is_digit(after[0])):
        after = _number(after + (after[0] == c':'), end, 2, 2, 0, 59, &minutes)
    if after == NULL or (after < end and is_digit(after[0])):
        return at
    stamp.zone = (60 * hours + minutes) * (1 if sign[0] == c'+' else -1)
    return after


cdef inline Text _clock(Text at, Text end, uint8_t letter, Stamp* stamp) noexcept nogil:
    cdef int32_t hour, minute, second = 0
    cdef uint8_t mark
    cdef Text after
    if letter == c'K':
        at = _number(at, end, 2, 2, 0, 23, &hour)
        at = at if at == NULL else _number(at, end, 2, 2, 0, 59, &minute)
        at = at if at == NULL else _number(at, end, 2, 2, 0, 60, &second)
    else:
        at = _number(at, end, 1, 2, 0, 23, &hour)
        if at == NULL or at == end or not (at[0] == c':' or (at[0] == c'.' and letter == c'c')):
            return NULL
        mark = at[0]
        at = _number(at + 1, end, 1, 2, 0, 59, &minute)
        if at != NULL and at < end and at[0] == mark:
            at = _number(at + 1, end, 1, 2, 0, 60, &second)
        elif letter == c'C' or mark == c'.':
            return NULL
    if at == NULL:
        return NULL
    if end - at > 1 and at[0] in b".," and is_digit(at[1]):
        at = _fraction(at + 1, end, stamp)
    elif end - at > 1 and at[0] == c':':  # a count of milliseconds, which need not be padded
        after = _number(at + 1, end, 1, 3, 0, 999, &stamp.microsecond)
        if after != NULL:
            at, stamp.decimals = after, 3
            stamp.microsecond *= 1000
    if end - at >= 3 and (memcmp(at, b" AM", 3) == 0 or memcmp(at, b" PM", 3) == 0):
        if at + 3 == end or not is_letter(at[3]):
            hour = hour % 12 + 12 * (at[1] == c'P')
            at += 3
    stamp.second = 3600 * hour + 60 * minute + second
    return _zone(at, end, stamp)


cdef inline Text _epoch(Text at, Text end, Stamp* stamp) noexcept nogil:
    cdef Text after = at
    cdef int64_t seconds = 0
    while after < end and is_digit(after[0]) and after - at < 10:
        seconds = 10 * seconds + after[0] - 48
        after += 1
    if not 1000000000 <= seconds <= 2147483647:
        return NULL
    stamp.second, stamp.zone = <int32_t>seconds, UTC
    if end - after > 1 and after[0] == c'.' and is_digit(after[1]):
        return _fraction(after + 1, end, stamp)
    after = _fraction(after, end, stamp)
    return after if after - at in (10, 13, 16, 19) else NULL


cdef inline Text _uptime(Text at, Text end, Stamp* stamp) noexcept nogil:
    at = _number(at, end, 1, 9, 0, 999999999, &stamp.second)
    if at == NULL or at == end or at[0] != c'.':
        return NULL
    at = _fraction(at + 1, end, stamp)
    return at if stamp.decimals == 6 and at < end and at[0] == c']' else NULL


cdef inline Text _in_form(Text at, Text end, Text form, Stamp* stamp) noexcept nogil:
    cdef uint8_t letter
    cdef Text after
    memset(stamp, 0, sizeof(Stamp))
    stamp.zone = NO_ZONE
    while form[0] and at != NULL:
        letter = form[0]
        form += 1
        if at == end:
            return NULL
        if letter == c'Y':
            at = _number(at, end, 4, 4, 1970, 2199, &stamp.year)
        elif letter == c'y':
            at = _number(at, end, 2, 2, 0, 99, &stamp.year)
        elif letter == c'm' or letter == c'M':
            at = _number(at, end, 1 + (letter == c'M'), 2, 1, 12, &stamp.month)
        elif letter == c'd' or letter == c'D':
            at = _number(at, end, 1 + (letter == c'D'), 2, 1, 31, &stamp.day)
        elif letter == c'x':
            at = _number(at, end, 1, 2, 1, 99, &stamp.month)
        elif letter == c'b':
            at = _name(at, end, b"JanFebMarAprMayJunJulAugSepOctNovDec", 12, &stamp.month)
        elif letter == c'C' or letter == c'c' or letter == c'K':
            at = _clock(at, end, letter, stamp)
        elif letter == c'E':
            at = _epoch(at, end, stamp)
        elif letter == c'U':
            at = _uptime(at, end, stamp)
        elif letter == c'-':
            at = at + 1 if at[0] in b"-/." else NULL
        elif letter == c' ':
            at = _spaces(at + (at[0] == c','), end)
        elif letter == c'_':
            if end - at > 3 and memcmp(at, b" - ", 3) == 0:
                at += 3
            else:
                after = _spaces(at + (at[0] == c','), end)
                at = at + 1 if after == NULL and at[0] in b"T_-:,|\t" else after
    if at != NULL and at < end and (is_digit(at[0]) or is_letter(at[0])):
        return NULL
    return at


cdef inline Text read_stamp(
    Text at, Text end, const uint8_t[:, ::1] forms, Stamp* stamp
) noexcept nogil:
    """Read the first of the forms that fits. `stamp.form` counts from 1, and is 0 if none does."""
    cdef int32_t weekday
    cdef Py_ssize_t form, digits = 0
    cdef Text after = _name(at, end, b"MonTueWedThuFriSatSun", 7, &weekday)
    if after != NULL and after < end:
        after = _spaces(after + (after[0] == c','), end)
        at = at if after == NULL else after
    while at + digits < end and is_digit(at[digits]):
        digits += 1
    for form in range(forms.shape[0]):
        if forms[form, 0] <= digits <= forms[form, 1]:
            after = _in_form(at, end, &forms[form, 2], stamp)
            if after != NULL:
                stamp.form = form + 1
                return after
    memset(stamp, 0, sizeof(Stamp))
    return NULL
