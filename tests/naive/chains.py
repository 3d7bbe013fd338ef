"""Markov chains by enumeration and by simulation."""

import itertools
import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def walk(transitions, length, random):
    """A text from a chain of order 1."""
    cumulative, state, text = np.cumsum(transitions, axis=1), random.integers(len(transitions)), []
    for draw in random.random(length):
        state = min(np.searchsorted(cumulative[state], draw), len(transitions) - 1)
        text.append(state)
    return np.array(text, dtype=np.int32)


def sticky(symbols, stay):
    return np.where(np.eye(symbols), stay, (1 - stay) / (symbols - 1))


def chances(chain, texts):
    state, chance = np.zeros(len(texts), dtype=int), np.ones(len(texts))
    for letters in texts.T:
        chance, state = chance * chain.chance[state, letters], chain.follow[state, letters]
    return chance


def all_texts(text, free, symbols):
    """Every text that equals `text` but where it is `free`."""
    texts = np.tile(text.astype(np.int8), (symbols ** int(free.sum()), 1))
    texts[:, free] = list(itertools.product(range(symbols), repeat=free.sum()))
    return texts


def simulated(chain, text, free, count, random):
    """Texts drawn from the chain, given that they equal `text` but where it is `free`."""
    symbols = np.arange(chain.chance.shape[1])
    ahead, weights = np.ones(len(chain.chance)), []
    for letter, is_free in zip(text[::-1], free[::-1], strict=True):
        weights.append(chain.chance * ahead[chain.follow] * (is_free | (symbols == letter)))
        ahead = weights[-1].sum(axis=1) / weights[-1].sum()
    state, texts = np.zeros(count, dtype=int), []
    for weight in weights[::-1]:
        cumulative = weight.cumsum(axis=1)[state]
        texts.append(
            (cumulative < random.random((count, 1)) * cumulative[:, -1:])
            .sum(axis=1)
            .astype(np.int8)
        )
        state = chain.follow[state, texts[-1]]
    return np.array(texts).T


def matches(texts, word, mismatches=0, complement=None):
    """Where each text holds the word."""
    windows = sliding_window_view(texts, len(word), axis=-1)
    words = [word] if complement is None else [word, complement[list(word)][::-1]]
    return np.any(
        [
            sum(windows[..., at] != one[at] for at in range(len(word))) <= mismatches
            for one in words
        ],
        axis=0,
    )


def predictive_tail(chain, word, places, count, random, draws=100_000):
    """The chance of `count` or more of a word that cannot overlap itself, over chains drawn from
    the posterior. They are drawn as if the word had been seen more often, and weighed back."""
    extra, state, rate, log_weight = count / 2, 0, 1.0, 0.0
    for letter in word:
        total = chain.evidence.seen[state]
        own = total * chain.chance[state, letter]
        chance = random.beta(own + extra, total - own, draws)
        log_weight += math.lgamma(own + extra) - math.lgamma(own) - extra * np.log(chance)
        log_weight -= math.lgamma(total + extra) - math.lgamma(total)
        rate, state = rate * chance, chain.follow[state, letter]
    mean = places * rate
    term = np.exp(count * np.log(mean) - mean - math.lgamma(count + 1) + log_weight)
    tail = 0.0
    for more in range(count + 1, 3 * count + 60):
        tail, term = tail + term.mean(), term * mean / more
    return tail
