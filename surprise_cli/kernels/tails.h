/* The chance that a word occurs at least so often, if it comes in clumps of geometric size.
 *
 * Clumps start as a Poisson process, and at some single places with chances of their own. B clumps
 * hold t occurrences or more exactly if fewer than B of the first t - 1 end their clump. So the tail
 * is that of B + Binomial(t - 1, stay): a sum of independent counts. Tilted until its mean is near
 * t, that sum can be inverted from a few points of its Fourier transform, however far out t lies. */
#pragma once
#include <complex.h>
#include <math.h>

enum { CLASSES = 12 };

/* Places of nearly equal chance are pooled, by the binary logarithm of their odds. */
typedef struct {
    double poisson, places[CLASSES], chances[CLASSES];
} Starts;

static inline void add_place(Starts *starts, double chance) {
    if (chance < 1.0 / 256) {
        starts->poisson += chance;
        return;
    }
    const double odds = chance < 0.9 ? chance / (1 - chance) : 9;
    const int class = ilogb(odds) + 8;
    starts->places[class] += 1;
    starts->chances[class] += chance < 1 - 1e-9 ? chance : 1 - 1e-9;
}

/* The natural logarithm of the chance. It is 0 if the count is no more than expected, and just an
 * upper bound if that is already below `enough`. */
static inline double log_tail(const Starts *starts, double stay, long count, double enough) {
    const double rate = fmax(starts->poisson, 1e-280), goal = count - 0.5;
    double n[CLASSES + 1], p[CLASSES + 1], mean = rate, variance = rate;
    int parts = 0;
    for (int k = 0; k < CLASSES; k++)
        if (starts->places[k]) n[parts] = starts->places[k], p[parts++] = starts->chances[k] / starts->places[k];
    if (count > 1 && stay > 0) n[parts] = count - 1, p[parts++] = stay;
    for (int k = 0; k < parts; k++) mean += n[k] * p[k];
    if (mean >= goal) return 0;

    /* The mean is concave in the tilt, so Newton's steps from below never overshoot. Where it
     * levels off, they only double, and the places that can still rise take over. */
    double tilt = 1;
    for (;;) {
        double most = rate * tilt;
        mean = variance = rate * tilt;
        for (int k = 0; k < parts; k++) {
            const double scale = 1 / (1 - p[k] + p[k] * tilt), tilted = p[k] * tilt * scale;
            mean += n[k] * tilted, variance += n[k] * tilted * (1 - p[k]) * scale, most += n[k];
        }
        if (goal - mean < 0.1 + 0.1 * sqrt(variance)) break;
        tilt += fmax((goal - mean) * tilt / variance, (goal - most) / rate);
    }
    double bound = rate * (tilt - 1) - count * log(tilt);
    for (int k = 0; k < parts; k++) {
        bound += n[k] * log1p(p[k] * (tilt - 1));
        p[k] = p[k] * tilt / (1 - p[k] + p[k] * tilt);
    }
    if (bound < enough) return bound;

    const long half = 8 + (long)(6 * sqrt(variance));
    const double beyond = pow(tilt, -half);
    double sum = 0;
    for (long j = 0; j <= half; j++) {
        const double angle = M_PI * j / half;
        if (variance * (1 - cos(angle)) > 20) break;
        const double complex turn = cexp(I * angle);
        double complex exponent = rate * tilt * (turn - 1) - I * angle * count;
        for (int k = 0; k < parts; k++) exponent += n[k] * clog(1 - p[k] + p[k] * turn + 1e-300);
        const double complex weights =
            j == 0 && tilt == 1 ? half : (1 - (j & 1 ? -beyond : beyond)) / (1 - conj(turn) / tilt);
        sum += (j == 0 || j == half ? 1 : 2) * creal(cexp(exponent) * weights);
    }
    return fmin(0, bound + log(fmax(sum / (2 * half), 1e-12)));
}
