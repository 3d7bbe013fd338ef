"""The cells of the column `rules`, such as `1:6 2:3`."""

from libc.stdint cimport int32_t, int64_t, uint8_t

cdef enum:
    MOST_DIGITS = 10


cdef inline Py_ssize_t read_number(
    const uint8_t* text, Py_ssize_t at, Py_ssize_t end, int64_t* number
) noexcept nogil:
    """Where the digits end, or -1 if there are none."""
    cdef Py_ssize_t first = at
    number[0] = 0
    while at < min(end, first + MOST_DIGITS) and c"0" <= text[at] <= c"9":
        number[0] = 10 * number[0] + text[at] - c"0"
        at += 1
    return at if at > first else -1


def parse(
    const int32_t[::1] offsets, const uint8_t[::1] text, Py_ssize_t first, int64_t[:, :] found
):
    cdef Py_ssize_t row, at, end, count = 0, wrong = -1
    cdef int64_t rule, length
    with nogil:
        for row in range(offsets.shape[0] - 1):
            at, end = offsets[row] - offsets[0], offsets[row + 1] - offsets[0]
            while 0 <= at < end:
                at = read_number(&text[0], at, end, &rule)
                at = at + 1 if 0 <= at < end and text[at] == c":" else end
                at = read_number(&text[0], at, end, &length)
                if at >= 0:
                    found[0, count], found[1, count], found[2, count] = first + row, rule, length
                    count += 1
                if 0 <= at < end:
                    at = at + 1 if text[at] == c" " and at + 1 < end else -1
            if at < 0:
                wrong = first + row
                break
    return None if wrong < 0 else wrong
