/* The tail of a word's count when the chain itself is uncertain: the posterior predictive law.
 *
 * The chance of each transition has a Beta posterior, and the tail of tails.h is averaged over
 * those. Nearly all of that average comes from the chains near one: the posterior after t further
 * copies of the word, for the t that best trades a likelier count against a less likely chain. The
 * result is the height of that saddle point. Its width is a factor below 1, which is left out. */
#pragma once
#include <stdbool.h>

#include "tails.h"

/* A word of 64 letters, and as many again by which its clump goes on. */
enum { MOST_TRANSITIONS = 128 };

typedef struct {
    double chance, evidence; /* The mean of the posterior, and the sum of its two parameters. */
    double in_word;          /* How often a match takes this transition. */
    double in_partial;       /* The same for a partly fixed place, on average. */
    double in_clump;         /* The same for each further match of a clump. */
} Transition;

typedef struct {
    int count, searches;
    bool is_periodic;
    double overlaps;    /* The chance that a clump goes on by an overlapping or adjacent match. */
    double free_clumps; /* The clumps that are expected where no letter is fixed. */
    Transition each[MOST_TRANSITIONS];
} Transitions;

/* The logarithm of the gamma function and its derivative, by Stirling's series. */
static inline double log_gamma(double x, double *slope) {
    double product = 1, reciprocals = 0;
    for (; x < 5; x += 1) product *= x, reciprocals += 1 / x;
    const double logarithm = log(x), r = 1 / x, square = r * r;
    *slope = logarithm - r / 2 - square * (1.0 / 12 - square / 120) - reciprocals;
    return (x - 0.5) * logarithm - x + r * (1.0 / 12 - square / 360) - (product == 1 ? 0 : log(product));
}

typedef struct {
    const Transitions *transitions;
    const Starts *starts;
    double stay, free_share, log_step;
    long count;
    double log_chance[MOST_TRANSITIONS], log_beta[MOST_TRANSITIONS];
} Posterior;

/* The law of the count under another chain, and how much less likely that chain is, in nats. */
typedef struct {
    Starts starts;
    double stay, cost, mean, height;
} Shifted;

static inline double expected_clumps(const Starts *starts) {
    double mean = starts->poisson;
    for (int k = 0; k < CLASSES; k++) mean += starts->chances[k];
    return mean;
}

/* The chain after `copies` more matches, of which the share `opening` open a clump. */
static inline Shifted shifted(const Posterior *posterior, double copies, double opening) {
    const Transitions *all = posterior->transitions;
    Shifted law = {*posterior->starts, posterior->stay, 0, 0, 0};
    double word = 0, partial = 0, clump = 0;
    for (int i = 0; i < all->count; i++) {
        const Transition *one = &all->each[i];
        const double opens = one->in_partial + posterior->free_share * (one->in_word - one->in_partial);
        const double taken = copies * (opening * opens + (1 - opening) * one->in_clump);
        if (taken <= 1) continue; /* For a single use, the mean is exact. */
        double own, total;
        const double moment = log_gamma(one->chance * one->evidence + taken, &own) -
                              log_gamma(one->evidence + taken, &total) - posterior->log_beta[i];
        const double rise = own - total - posterior->log_chance[i];
        law.cost += taken * (own - total) - moment;
        word += one->in_word * rise, partial += one->in_partial * rise, clump += one->in_clump * rise;
    }
    const double growth = exp(fmin(partial, 600));
    law.starts.poisson = all->free_clumps * exp(fmin(word, 600)) +
                         fmax(law.starts.poisson - all->free_clumps, 0) * growth;
    for (int k = 0; k < CLASSES; k++)
        law.starts.chances[k] = fmin(law.starts.chances[k] * growth, law.starts.places[k] * (1 - 1e-9));
    if (clump > 0 && all->overlaps > 0 && all->overlaps < 1) {
        /* As a power, it is exact for a word with one period, and stays below 1 for any other. */
        const double overlaps = pow(all->overlaps, fmax(1 + clump / posterior->log_step, 0));
        law.stay = 1 - fmax((1 - law.stay) * (1 - overlaps) / (1 - all->overlaps), 1e-9);
    }
    law.mean = expected_clumps(&law.starts);
    law.height = log_tail(&law.starts, law.stay, posterior->count, INFINITY) - law.cost;
    return law;
}

/* The best number of copies, by golden sections of its logarithm. */
static inline Shifted saddle(const Posterior *posterior, double opening) {
    const double section = 0.381966, precision = 0.06;
    const Shifted last = shifted(posterior, posterior->count, opening);
    /* Without clumps, the copies are those that the shifted chain does not expect. */
    const double fewest = (posterior->count - last.mean) * (1 - 2 * last.stay);
    double low = posterior->transitions->is_periodic ? 0 : log(fmax(fewest, 1));
    double high = log(posterior->count);
    if (high - low < precision) return last;
    double at = high - section * (high - low);
    Shifted best = shifted(posterior, exp(at), opening);
    while (high - low > precision) {
        const bool goes_up = high - at > at - low;
        const double next = at + section * ((goes_up ? high : low) - at);
        const Shifted other = shifted(posterior, exp(next), opening);
        if (other.height > best.height) {
            *(goes_up ? &low : &high) = at;
            at = next, best = other;
        } else {
            *(goes_up ? &high : &low) = next;
        }
    }
    return best.height > last.height ? best : last;
}

/* As `log_tail`, whose result for the mean chain is `plain`. A result above `plenty` may be too low,
 * and one below `enough` is an upper bound. */
static inline double log_predictive_tail(Transitions *all, const Starts *starts, double stay, long count,
                                         double plain, double enough, double plenty) {
    /* No chain gains more than the moments of order `count`, which have a simple bound. */
    double most = plain;
    for (int i = 0; i < all->count; i++) {
        const Transition *one = &all->each[i];
        const double taken = count * fmax(one->in_word, one->in_clump);
        most += taken * (taken - 1) / 2 * (1 / one->chance - 1) / one->evidence;
    }
    if (most < enough) return most;

    Posterior posterior;
    posterior.transitions = all, posterior.starts = starts, posterior.stay = stay, posterior.count = count;
    posterior.free_share = fmin(all->free_clumps / fmax(expected_clumps(starts), 1e-300), 1);
    posterior.log_step = -1e-300;
    for (int i = 0; i < all->count; i++) {
        const Transition *one = &all->each[i];
        double unused;
        posterior.log_chance[i] = log(one->chance);
        posterior.log_beta[i] =
            log_gamma(one->chance * one->evidence, &unused) - log_gamma(one->evidence, &unused);
        posterior.log_step += one->in_clump * posterior.log_chance[i];
    }
    /* The matches of a periodic word may be many short clumps, one long one, or anything between. */
    double best = -INFINITY;
    for (double opening = 1;; opening = fmax(opening / 2.5, 1.0 / count)) {
        const Shifted law = saddle(&posterior, opening);
        all->searches++;
        if (law.height > best)
            best = fmax(best, log_tail(&law.starts, law.stay, count, enough + law.cost) - law.cost);
        if (!all->is_periodic || opening <= 1.0 / count || best > plenty) break;
    }
    return fmax(best, plain);
}
