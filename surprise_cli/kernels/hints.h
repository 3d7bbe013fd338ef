/* Guesses at the neighbors of many windows, from a walk along one diagonal of the distance matrix.
 *
 * Windows side by side have nearly the same products. So a window's best matches lie on diagonals
 * that hold good matches of the windows around it, even where they are not good enough for itself.
 * A hint is no more than a guess: the search measures it when its window comes to lead. */
#pragma once
#include "clones.h"

enum { LONGEST_REACH = 1024 };

/* The terms of diagonals.h, for `count` windows. */
typedef struct {
    const float *change, *excess, *scale, *energy;
    ptrdiff_t count;
} Terms;

typedef struct {
    Terms rows, columns;
    int mirrored;   /* whether the columns are the rows, and take hints as well */
    float *to_beat; /* half the squared distance of each row's best match or hint */
    int32_t *place; /* where its hint starts, or -1 */
} Hints;

static inline void note(float *restrict to_beat, int32_t *restrict place, const float *restrict apart,
                        int32_t other, int count) {
    for (int k = 0; k < count; k++) {
        const int32_t is_better = -(apart[k] < to_beat[k]);
        place[k] ^= (place[k] ^ (other + k)) & is_better;
        const float held = to_beat[k];
        to_beat[k] = apart[k] < held ? apart[k] : held;
    }
}

/* Go about `reach` steps each way from row i and column j, whose half squared distance is `known`. */
CLONED void walk(const Hints *hints, ptrdiff_t i, ptrdiff_t j, float known, int reach) {
    const Terms a = hints->rows, b = hints->columns;
    if (a.scale[i] * b.scale[j] == 0) return;
    const float middle = (a.energy[i] + b.energy[j] - known) / (a.scale[i] * b.scale[j]);
    const ptrdiff_t before = i < j ? i : j, after = a.count - i < b.count - j ? a.count - i : b.count - j;
    const int back = before < reach ? before : reach, count = back + (after < reach ? after : reach);
    float growth[2 * LONGEST_REACH], apart[2 * LONGEST_REACH], product;
    i -= back, j -= back;
    for (int k = 0; k < count; k++)
        growth[k] = a.change[i + k] * b.excess[j + k] + a.excess[i + k] * b.change[j + k];
    apart[back] = product = middle;
    for (int k = back + 1; k < count; k++) apart[k] = product += growth[k];
    product = middle;
    for (int k = back; k > 0; k--) apart[k - 1] = product -= growth[k];
    for (int k = 0; k < count; k++)
        apart[k] = a.energy[i + k] + b.energy[j + k] - a.scale[i + k] * b.scale[j + k] * apart[k];
    note(hints->to_beat + i, hints->place + i, apart, j, count);
    if (hints->mirrored) note(hints->to_beat + j, hints->place + j, apart, i, count);
}
