"""The positions and times of each series' latest samples, kept in rings."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset


def record(
    int64_t[::1] counts,
    int64_t[:, ::1] kept_rows,
    uint8_t[:, :, ::1] kept_texts,
    const int64_t[::1] places,
    const int64_t[::1] rows,
    const int32_t[::1] offsets,
    const uint8_t[::1] text,
    const int64_t[::1] asked,
    const int64_t[::1] back,
):
    cdef Py_ssize_t size = kept_rows.shape[1], width = kept_texts.shape[2]
    results = np.empty(asked.shape[0], np.int64), np.empty((asked.shape[0], width), np.uint8)
    cdef int64_t[::1] found_rows = results[0]
    cdef uint8_t[:, ::1] found_texts = results[1]
    cdef Py_ssize_t at, place, cell, length, answered = 0
    with nogil:
        for at in range(places.shape[0]):
            place = places[at]
            cell = counts[place] % size
            kept_rows[place, cell] = rows[at]
            length = min(offsets[at + 1] - offsets[at], width)
            memset(&kept_texts[place, cell, 0], 0, width)
            if length:
                memcpy(&kept_texts[place, cell, 0], &text[offsets[at]], length)
            while answered < asked.shape[0] and asked[answered] == at:
                cell = max(counts[place] - back[answered], 0) % size
                found_rows[answered] = kept_rows[place, cell]
                memcpy(&found_texts[answered, 0], &kept_texts[place, cell, 0], width)
                answered += 1
            counts[place] += 1
    return results
