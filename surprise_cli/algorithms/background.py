"""The background: a Markov chain, smoothed so that nothing is impossible."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from surprise_cli import limits
from surprise_cli.arrays import CodeArray, FloatArray, IntArray
from surprise_cli.errors import require

# With more symbols than this, letters that have free ones between them are taken as independent.
_FEW_SYMBOLS = 256


@dataclass(frozen=True)
class Chain:
    """A state is the longest context that the training text holds. A word starts in state 0."""

    chance: FloatArray
    """By state and letter."""
    follow: CodeArray
    """The next state, by state and letter."""
    lift: NDArray[np.float32]
    """`lift[h, a, b]`: how much likelier than usual b is after a, with h letters between."""
    linger: NDArray[np.float32]
    """By how much `lift` exceeds 1, summed over every h from 1."""


def fit(codes: CodeArray, room: CodeArray, symbols: int, order: int, longest: int) -> Chain:
    """The chain of a text. `room` is the number of tokens from each to the next gap.

    Each context's counts are mixed with a guess from the next shorter one, the more so the more
    different letters it has seen (Witten and Bell 1991). The guess goes by the number of contexts
    in which a letter is seen (Kneser and Ney 1995), since their counts are the same evidence again.
    """
    counts, shorter, follow = _contexts(codes, room, symbols, order)
    guess = np.full((1, symbols), 1 / symbols)
    chance = []
    for level, (count, suffix) in enumerate(zip(counts, shorter, strict=True)):
        chance.append(_mixed(count, guess[suffix]))
        if level < order:
            contexts = np.zeros_like(count)
            np.add.at(contexts, shorter[level + 1], counts[level + 1] > 0)
            guess = _mixed(contexts, guess[suffix])
    table = np.concatenate(chance)
    return Chain(table, follow, *_memory(table[0], table[follow[0]], longest))


def _mixed(counts: IntArray, guess: FloatArray) -> FloatArray:
    weight = np.maximum(np.count_nonzero(counts, axis=1, keepdims=True), 1)
    return np.asarray((counts + weight * guess) / (counts.sum(axis=1, keepdims=True) + weight))


def _contexts(
    codes: CodeArray, room: CodeArray, symbols: int, order: int
) -> tuple[list[IntArray], list[IntArray], CodeArray]:
    """By length of context: the counts of what follows each, and each one's shorter context."""
    counts = [np.bincount(codes, minlength=symbols)[np.newaxis]]
    shorter, follow = [np.zeros(1, np.int64)], [np.zeros((1, symbols), np.int32)]
    context = np.zeros(len(codes), dtype=np.int64)  # of the letters from each token on
    for length in range(1, order + 1):
        start = np.flatnonzero(room > length)
        key = context[start] * symbols + codes[start + length - 1]
        seen = np.bincount(key, minlength=counts[-1].size) > 0
        states, before = int(seen.sum()), sum(map(len, counts))
        require(
            (before + states) * symbols <= limits.TRANSITIONS,
            f"a chain of order {order} over {symbols} symbols is too large. "
            f"Lower --order to {length - 1}, or use fewer symbols.",
        )
        own = (np.cumsum(seen) - 1)[key]
        shorter.append(np.zeros(states, dtype=np.int64))
        shorter[-1][own] = context[start + 1]
        follow[-1].reshape(-1)[seen] = before + np.arange(states)
        follow.append(follow[-1][shorter[-1]])
        after = own * symbols + codes[start + length]
        counts.append(np.bincount(after, minlength=states * symbols).reshape(states, symbols))
        context[start] = own
    return counts, shorter, np.concatenate(follow)


def _memory(
    usual: FloatArray, step: FloatArray, longest: int
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """`lift` and `linger`, from the chances of one letter after another."""
    symbols = len(usual)
    if symbols > _FEW_SYMBOLS:
        ones = np.broadcast_to(np.float32(1), (longest, symbols, symbols))
        return ones, np.zeros((symbols, symbols), np.float32)
    powers = [step]
    while len(powers) < longest:
        powers.append(powers[-1] @ step)
    fundamental = np.linalg.inv(np.eye(symbols) - step + usual)
    steady = usual @ fundamental
    excess = step @ step @ np.linalg.inv(np.eye(symbols) - step + steady) - steady
    return (np.array(powers) / usual).astype(np.float32), (excess / usual).clip(0).astype(
        np.float32
    )
