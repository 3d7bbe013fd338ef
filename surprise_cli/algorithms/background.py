"""The background: a Markov chain, smoothed so that nothing is impossible."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from surprise_cli import limits
from surprise_cli.arrays import CodeArray, FloatArray, IntArray
from surprise_cli.errors import require

# With more symbols than this, letters that have free ones between them are taken as independent.
_FEW_SYMBOLS = 256
# For how many counts a guess may stand. Before the text is seen, each of these is as likely.
_WEIGHTS = 2.0 ** np.arange(0, 24, 0.5)
# The chances go by the median of that weight, and their uncertainty by its 95% interval.
_QUANTILES = (0.025, 0.5, 0.975)
# About so many transitions settle the weight, and more would only take time.
_ENOUGH_TRANSITIONS = 100_000


@dataclass(frozen=True)
class Evidence:
    """How well a chain is known: each state's chances have a Dirichlet posterior."""

    seen: FloatArray
    """By state, the sum of the posterior's parameters: its counts, and the weight of the guess."""
    unseen: FloatArray
    """By length, the weight of the guess for a context that the training text lacks."""
    depth: CodeArray
    """By state, the length of its context."""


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
    evidence: Evidence | None = None
    """`None` if the chances are taken for the truth."""


def fit(codes: CodeArray, room: CodeArray, symbols: int, order: int, longest: int) -> Chain:
    """The chain of a text, taken for the truth. `room` counts the tokens up to the next gap.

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


def posterior(
    codes: CodeArray, room: CodeArray, symbols: int, order: int, longest: int, tested: int = 1
) -> Chain:
    """What a reference tells of the chain of another text of `tested` tokens, and how surely.

    Each context's chances have a Dirichlet prior around those of the next shorter one (MacKay and
    Peto 1995). Its weight is learned for each length, from how well each token is predicted by all
    others, so that a context which adds no knowledge adds no noise either.
    """
    counts, shorter, follow = _contexts(codes, room, symbols, order)
    guess = left_out = np.full((1, symbols), 1 / symbols)
    variance = np.zeros(1)
    chance, seen, unseen = [], [], []
    for level, (count, suffix) in enumerate(zip(counts, shorter, strict=True)):
        total, left_out = count.sum(axis=1, keepdims=True), left_out[suffix]
        low, middle, high = _weight_quantiles(count, left_out)
        least = _least_weight(count) * (_run_length(codes) if order and not level else 1)
        weight = np.maximum(least, middle)
        guess = (count + weight * guess[suffix]) / (total + weight)
        left_out = ((count - 1).clip(0) + weight * left_out) / (total - 1 + weight).clip(1)
        inherited = (weight / (total + weight))[:, 0] ** 2 * variance[suffix]
        variance = 1 / (total + np.maximum(least, low))[:, 0] + inherited
        chance.append(guess)
        seen.append(1 / variance)
        # Where new contexts are common (Good 1953), normal data may do anything in them. Where they
        # are rare, they follow the shorter context as closely as the reference allows.
        # A text that is much longer than the reference is bound to have some.
        rarity = np.clip(total.sum() / (np.count_nonzero(total == 1) + 1), low, high)
        unseen.append(low * (rarity / low) ** min(1, len(codes) / max(tested, 1)))
    depth = np.repeat(np.arange(order + 1, dtype=np.int32), list(map(len, counts)))
    table = np.concatenate(chance)
    evidence = Evidence(np.concatenate(seen), np.array(unseen), depth)
    return Chain(table, follow, *_memory(table[0], table[follow[0]], longest), evidence)


def _weight_quantiles(counts: IntArray, guess: FloatArray) -> FloatArray:
    """`_QUANTILES` of the weight of a guess that was made without the token to be predicted."""
    step = 1 + int(np.count_nonzero(counts)) // _ENOUGH_TRANSITIONS
    counts, guess = counts[::step], guess[::step]
    state, letter = np.nonzero(counts)
    count, total, guessed = counts[state, letter], counts.sum(axis=1)[state], guess[state, letter]
    likelihood = np.array(
        [(count * np.log((count - 1 + w * guessed) / (total - 1 + w))).sum() for w in _WEIGHTS]
    )
    # Each pair of tokens has been weighed twice, once for each that was left out.
    belief = np.cumsum(np.exp((likelihood - likelihood.max()) / 2))
    return np.asarray(_WEIGHTS[np.searchsorted(belief / belief[-1], _QUANTILES)])


def _run_length(codes: CodeArray) -> float:
    """How many times longer runs of one letter are than by chance. A run counts only once."""
    shares = np.bincount(codes) / len(codes)
    changes = (1 - float(shares @ shares)) * len(codes)
    return max(1, changes / (int(np.count_nonzero(np.diff(codes))) + 1))


def _least_weight(counts: IntArray) -> IntArray:
    """The number of different letters that each context has seen."""
    return np.asarray(np.maximum(np.count_nonzero(counts, axis=1, keepdims=True), 1))


def _mixed(counts: IntArray, guess: FloatArray) -> FloatArray:
    weight = _least_weight(counts)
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
            f"a background model of order {order} is too large for {symbols} different symbols. "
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
