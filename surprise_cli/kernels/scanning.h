/* Passes over a few hundred floats, written without branches so that they are vectorized. */
#pragma once
#include <math.h>

#include "clones.h"

enum { MOST_RANKED = 512, STRIDE = 8 };

/* Swaps between a float's bits and an integer that is ordered as the floats are. */
static inline int32_t in_order(int32_t bits) { return bits ^ ((bits >> 31) & INT32_MAX); }

/* The value of rank `rank`, from 0, among `count` values or else among their sizes.
 * It halves the range that holds the answer until exactly `rank` + 1 values lie below a border. */
CLONED float of_rank(const float *values, int count, int rank, int by_size) {
    int32_t keys[MOST_RANKED], low = INT32_MAX, high = INT32_MIN, found = INT32_MIN;
    const int32_t kept = by_size ? INT32_MAX : -1;
    memcpy(keys, values, count * sizeof(float));
    for (int i = 0; i < count; i++) {
        keys[i] = in_order(keys[i] & kept);
        low = keys[i] < low ? keys[i] : low;
        high = keys[i] > high ? keys[i] : high;
    }
    while (low < high) {
        const int32_t border = (int32_t)(((int64_t)low + high) >> 1);
        int within = 0;
        for (int i = 0; i < count; i++) within += keys[i] <= border;
        high = within > rank ? border : high;
        low = within > rank + 1 ? low : within > rank ? border : border + 1;
    }
    for (int i = 0; i < count; i++) {
        const int32_t key = keys[i] <= high ? keys[i] : INT32_MIN;
        found = key > found ? key : found;
    }
    float value;
    found = in_order(found);
    memcpy(&value, &found, sizeof value);
    return value;
}

/* The lower median of 32 values. */
CLONED float middle_of_32(const float *values) {
    int32_t below[32] = {0}, found = INT32_MIN, keys[32];
    memcpy(keys, values, sizeof keys);
    for (int i = 0; i < 32; i++) keys[i] = in_order(keys[i]);
#pragma GCC unroll 1
    for (int j = 0; j < 32; j++)
#pragma GCC unroll 4
        for (int i = 0; i < 32; i++) below[i] += keys[j] < keys[i];
    for (int i = 0; i < 32; i++) {
        const int32_t key = below[i] < 16 ? keys[i] : INT32_MIN;
        found = key > found ? key : found;
    }
    float value;
    found = in_order(found);
    memcpy(&value, &found, sizeof value);
    return value;
}

/* Fade each of `count` distances, and add how far the STRIDE values at `latest` are from those that
 * start at the same index of `past`. No stride adds more than `most`. */
CLONED void add_distances(float *restrict distances, int count, const float *restrict past,
                          const float *restrict latest, float fade, float most) {
    for (int i = 0; i < count; i++) {
        float sum = 0;
        for (int j = 0; j < STRIDE; j++) sum += fabsf(latest[j] - past[i + j]);
        distances[i] = fade * distances[i] + (sum < most ? sum : most);
    }
}

/* Where the least of 1 to 1,024 distances is, to four digits. Of equal ones, the last. */
CLONED int nearest(const float *distances, int count) {
    int32_t found = INT32_MAX;
    for (int i = 0; i < count; i++) {
        int32_t key;
        memcpy(&key, distances + i, sizeof key);
        key = (key & 0x7FFFFC00) | (count - 1 - i);
        found = key < found ? key : found;
    }
    return count - 1 - (found & 0x3FF);
}
