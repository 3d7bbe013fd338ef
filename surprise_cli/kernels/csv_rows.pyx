"""Lines of CSV from columns in Arrow's layout, and columns from lines that have no quotes."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy


cdef extern from "decimals.h" nogil:
    enum: MOST_POWER, LONGEST_NUMBER, SPARE_BYTES
    uint64_t powers_of_ten[][2]
    char* write_integer(char* out, int64_t number)
    char* write_double(char* out, double number)
    const char* read_integer(const char* at, const char* end, int64_t* number)
    const char* read_double(const char* at, const char* end, double* number)
    int lowest_bit "__builtin_ctzll"(uint64_t word)


cpdef enum Sort:
    INTEGERS
    DOUBLES
    TEXTS
    CODED


cdef struct Column:
    Sort sort
    Py_ssize_t first  # row of `present` and `values`
    uint8_t* present  # for each row, a bit when writing and a byte when reading
    void* values  # numbers or codes
    int32_t* offsets
    char* characters
    char* end  # of the characters
    int32_t texts  # that have been read


cdef fill_powers_of_ten():
    cdef object ten = 10, one = 1, bits
    for power in range(-MOST_POWER, MOST_POWER + 1):
        size = ten ** abs(power)
        if power < 0:
            bits = -(-(one << 127 + size.bit_length()) // size)
        else:
            bits = -(-(size << 128) >> size.bit_length())
        powers_of_ten[power + MOST_POWER][0] = bits & 0xFFFFFFFFFFFFFFFF
        powers_of_ten[power + MOST_POWER][1] = bits >> 64


fill_powers_of_ten()


cdef void* address(buffer) except? NULL:
    if buffer is None:
        return NULL
    cdef const uint8_t[::1] view = np.frombuffer(buffer, np.uint8)
    return <void*>&view[0]


cdef bytearray described(list columns):
    """The memory of a `Column` for each, which is valid while `columns` lives."""
    cdef bytearray memory = bytearray(len(columns) * sizeof(Column))
    cdef Column* own = <Column*><char*>memory
    for sort, first, present, values, offsets, characters in columns:
        own.sort, own.first = sort, first
        own.present, own.values = <uint8_t*>address(present), address(values)
        own.offsets, own.characters = <int32_t*>address(offsets), <char*>address(characters)
        own.end = own.characters + <Py_ssize_t>(0 if characters is None else len(characters))
        own += 1
    return memory


cdef inline void copy(char* out, const char* text, Py_ssize_t size, const char* end) noexcept nogil:
    """A copy of a fixed size needs no call. `end` is where the buffer of `text` ends."""
    if size <= 32 and end - text >= 32:
        memcpy(out, text, 32)
    elif size:
        memcpy(out, text, size)


# Writing

cdef inline bint is_present(const Column* column, Py_ssize_t at) noexcept nogil:
    return not column.present or column.present[at >> 3] >> (at & 7) & 1


cdef inline const int32_t* bounds_of(const Column* column, Py_ssize_t at) noexcept nogil:
    return column.offsets + ((<int32_t*>column.values)[at] if column.sort == CODED else at)


cdef Py_ssize_t most_bytes(const Column* column, Py_ssize_t rows) noexcept nogil:
    cdef Py_ssize_t at, size = 0
    if column.sort == TEXTS:
        return column.offsets[column.first + rows] - column.offsets[column.first]
    if column.sort != CODED:
        return rows * LONGEST_NUMBER
    for at in range(column.first, column.first + rows):
        if is_present(column, at):
            size += bounds_of(column, at)[1] - bounds_of(column, at)[0]
    return size


cdef inline char* write_cell(char* out, const Column* column, Py_ssize_t at) noexcept nogil:
    if not is_present(column, at):
        return out
    if column.sort == INTEGERS:
        return write_integer(out, (<int64_t*>column.values)[at])
    if column.sort == DOUBLES:
        return write_double(out, (<double*>column.values)[at])
    cdef const int32_t* bounds = bounds_of(column, at)
    cdef Py_ssize_t size = bounds[1] - bounds[0]
    copy(out, column.characters + bounds[0], size, column.end)
    return out + size


def write_lines(list columns, Py_ssize_t rows, bint with_return, allocate):
    cdef bytearray memory = described(columns)
    cdef const Column* own = <Column*><char*>memory
    cdef Py_ssize_t row, at, width = len(columns), size = rows * (width + 3) + SPARE_BYTES
    with nogil:
        for at in range(width):
            size += most_bytes(own + at, rows)
    text = allocate(size)
    cdef char* start = <char*>address(text)
    cdef char* out = start
    cdef char* line
    with nogil:
        for row in range(rows):
            line = out
            for at in range(width):
                out = write_cell(out, own + at, own[at].first + row)
                out[0] = c","
                out += 1
            out -= 1
            if out == line:  # A blank line would be lost at the end of a file.
                out[0] = out[1] = c'"'
                out += 2
            out[0] = c"\r"
            out[with_return] = c"\n"
            out += 1 + with_return
    return memoryview(text)[:out - start]


# Reading

def count_plain_lines(const uint8_t[::1] text):
    cdef Py_ssize_t block, at, lines = 0
    cdef uint8_t ends, unusual = 0, least = 1
    cdef const uint8_t* start = &text[0]
    with nogil:
        # A count that fits in a byte lets the compiler take many characters at once.
        for block in range(0, text.shape[0], 240):
            ends = 0
            for at in range(block, min(block + 240, text.shape[0])):
                ends += start[at] == c"\n"
                unusual |= (start[at] == c'"') | (start[at] == c"\r")
                least = min(least, start[at])
            lines += ends
    return None if unusual or not least else lines


cdef inline const char* end_of_cell(const char* at, const char* end, char mark) noexcept nogil:
    cdef uint64_t ones = 0x0101010101010101ULL, word, marks, ends
    while end - at >= 8:  # Subtracting 1 sets the top bit of a byte that is zero.
        memcpy(&word, at, 8)
        marks, ends = word ^ ones * <uint8_t>mark, word ^ ones * <uint8_t>c"\n"
        word = ((marks - ones) & ~marks | (ends - ones) & ~ends) & ones << 7
        if word:
            return at + (lowest_bit(word) >> 3)
        at += 8
    while at[0] != mark and at[0] != c"\n":
        at += 1
    return at


cdef inline bint differs(
    const char* cell, const char* other, Py_ssize_t size, const char* end
) noexcept nogil:
    cdef uint64_t word, other_word
    if size >= 8 or end - cell < 8:
        return memcmp(cell, other, size) != 0
    memcpy(&word, cell, 8)
    memcpy(&other_word, other, 8)
    return (word ^ other_word) & ((1ULL << 8 * size) - 1) != 0


cdef inline const char* read_cell(
    const char* at, const char* end, char mark, Column* column, Py_ssize_t row
) noexcept nogil:
    """Where the cell ends, or NULL if it is no number of the usual spelling."""
    if column.sort == INTEGERS or column.sort == DOUBLES:
        if at[0] == mark or at[0] == c"\n":
            (<int64_t*>column.values)[row] = 0
            column.present[row] = False
            return at
        column.present[row] = True
        if column.sort == INTEGERS:
            return read_integer(at, end, <int64_t*>column.values + row)
        return read_double(at, end, <double*>column.values + row)
    cdef Py_ssize_t size = end_of_cell(at, end, mark) - at
    cdef int32_t* last = column.offsets + column.texts
    cdef bint is_new = True
    copy(column.characters + last[0], at, size, end)
    last[1] = last[0] + size
    if column.sort == CODED and row > 0 and size == last[0] - (last - 1)[0]:
        is_new = differs(at, column.characters + (last - 1)[0], size, end)
    column.texts += is_new
    if column.sort == CODED:
        (<int32_t*>column.values)[row] = column.texts - 1
    return at + size


def read_lines(const uint8_t[::1] text, char mark, list columns, Py_ssize_t longest):
    cdef bytearray memory = described(columns)
    cdef Column* own = <Column*><char*>memory
    cdef Py_ssize_t place, row = 0, width = len(columns)
    cdef const char* at = <const char*>&text[0]
    cdef const char* end = at + text.shape[0]
    cdef const char* line
    cdef bint is_usual = True
    with nogil:
        for place in range(width):
            if own[place].offsets:
                own[place].offsets[0] = 0
        while is_usual and at < end:
            line = at
            for place in range(width):
                at = read_cell(at, end, mark, own + place, row)
                if not at or at[0] != (mark if place < width - 1 else c"\n") or at - line > longest:
                    is_usual = False
                    break
                at += 1
            row += 1
    return is_usual
