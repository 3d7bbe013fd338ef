"""Numerosity reduction by MINDIST, where each choice depends on the one before."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t
from libc.stdlib cimport abs


def distant_words(
    const int32_t[::1] codes, const uint8_t[:, ::1] words, const uint8_t[::1] after_gap
):
    result = np.zeros(codes.shape[0], dtype=np.uint8)
    cdef uint8_t[::1] kept = result
    cdef Py_ssize_t i, letter
    cdef int32_t last = 0
    with nogil:
        for i in range(codes.shape[0]):
            kept[i] = i == 0 or after_gap[i]
            if not kept[i] and codes[i] != last:
                for letter in range(words.shape[1]):
                    kept[i] |= abs(words[codes[i], letter] - words[last, letter]) > 1
            if kept[i]:
                last = codes[i]
    return result.view(np.bool_)
