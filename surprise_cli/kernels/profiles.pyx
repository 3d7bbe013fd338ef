"""How often each series has each word, and which other series comes closest to that."""

import numpy as np

from libc.stdint cimport int64_t


def tally(const int64_t[::1] words, const int64_t[::1] bounds, Py_ssize_t distinct):
    cdef Py_ssize_t series, at, word, used = 0
    first_array, count_array = np.empty((2, words.shape[0]), np.int64)
    bound_array = np.zeros(bounds.shape[0], np.int64)
    cdef int64_t[::1] first = first_array, count = count_array, entry_bounds = bound_array
    cdef int64_t[::1] latest_entry = np.full(distinct, -1, np.int64)
    with nogil:
        for series in range(bounds.shape[0] - 1):
            for at in range(bounds[series], bounds[series + 1]):
                word = words[at]
                if word < 0:
                    continue
                if latest_entry[word] < entry_bounds[series]:
                    latest_entry[word] = used
                    first[used] = at
                    count[used] = 0
                    used += 1
                count[latest_entry[word]] += 1
            entry_bounds[series + 1] = used
    return first_array[:used].copy(), count_array[:used].copy(), bound_array


cdef double weighted_select(
    double[::1] values, int64_t[::1] weights, Py_ssize_t size, int64_t need
) noexcept nogil:
    """The least value up to which the weights sum to `need`, or else the greatest. It reorders."""
    cdef Py_ssize_t low = 0, high = size, less, more, at
    cdef int64_t below, equal
    cdef double pivot = 0
    cdef unsigned long long state = 1
    while low < high:
        state = state * 6364136223846793005ULL + 1442695040888963407ULL
        pivot = values[low + <Py_ssize_t>(state >> 33) % (high - low)]
        less, at, more, below, equal = low, low, high, 0, 0
        while at < more:
            if values[at] < pivot:
                below += weights[at]
                values[at], values[less] = values[less], values[at]
                weights[at], weights[less] = weights[less], weights[at]
                less += 1
                at += 1
            elif values[at] > pivot:
                more -= 1
                values[at], values[more] = values[more], values[at]
                weights[at], weights[more] = weights[more], weights[at]
            else:
                equal += weights[at]
                at += 1
        if need <= below:
            high = less
        elif need <= below + equal:
            break
        else:
            need -= below + equal
            low = more
    return pivot


def nearest(
    const int64_t[::1] bounds,
    const int64_t[::1] words,
    const double[::1] values,
    const double[::1] sizes,
    const int64_t[::1] queries,
    const int64_t[::1] needs,
    const int64_t[::1] skipped,
    const int64_t[::1] candidates,
    const int64_t[::1] weights,
    const int64_t[::1] posting_bounds,
    const int64_t[::1] posting_candidates,
    const double[::1] posting_values,
):
    cdef Py_ssize_t count = candidates.shape[0], query, series, entry, at, kept
    results = np.zeros(queries.shape[0]), np.full(queries.shape[0], -1, np.int64)
    cdef double[::1] found_squares = results[0]
    cdef int64_t[::1] found = results[1]
    cdef double[::1] squares = np.empty(count), spare = np.empty(count)
    cdef double[::1] candidate_sizes = np.asarray(sizes)[np.asarray(candidates)]
    cdef int64_t[::1] spare_weights = np.empty(count, np.int64)
    cdef double value, chosen
    with nogil:
        for query in range(queries.shape[0]):
            series = queries[query]
            for at in range(count):
                value = sizes[series] - candidate_sizes[at]
                squares[at] = 1 + value * value
            for entry in range(bounds[series], bounds[series + 1]):
                value = values[entry]
                for at in range(posting_bounds[words[entry]], posting_bounds[words[entry] + 1]):
                    squares[posting_candidates[at]] -= value * posting_values[at]
            kept, chosen = 0, 1e300
            for at in range(count):
                if at != skipped[query]:
                    spare[kept], spare_weights[kept] = squares[at], weights[at]
                    chosen = min(chosen, squares[at])
                    kept += 1
            if needs[query] > 1:
                chosen = weighted_select(spare, spare_weights, kept, needs[query])
            for at in range(count):
                # Sums in another order differ in their last bits, and still are a tie.
                if at != skipped[query] and -1e-12 < squares[at] - chosen < 1e-12:
                    found_squares[query], found[query] = max(chosen, 0), candidates[at]
                    break
    return results
