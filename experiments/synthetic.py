"""The synthetic experiment of the core pattern paper (section 4.1), and its two peers.

The paper gives the length of the sequences, that of the anomalies, and their chains. It leaves open
the number of states, the background's β, the training data, and how often an anomaly is planted.
The states and the copies are taken from the example in its section 3.
"""

import csv
import io
import subprocess
from collections import Counter
from collections.abc import Iterator

import numpy as np

BETAS = (0.7, 0.5, 0.3, 0.1)
STATES, BACKGROUND_BETA = 6, 0.9
LENGTH, TRAINING, SETS = 400, 4000, 10
REPEATED, ONCE = (5, 4), (1,) * 9
"""How often each anomaly is planted."""
WINDOWS = range(4, 11)


def walk(beta: float, length: int, random: np.random.Generator) -> list[int]:
    """It stays as the paper says, and else moves to near states more often than to far ones."""
    apart = np.abs(np.subtract.outer(np.arange(STATES), np.arange(STATES)))
    moves = np.divide(1, apart, where=apart > 0, out=np.zeros(apart.shape))
    stay = (1 + beta * (STATES - 1)) / STATES
    chain = stay * np.eye(STATES) + (1 - stay) * moves / moves.sum(axis=1, keepdims=True)
    states = [int(random.integers(STATES))]
    while len(states) < length:
        states.append(int(random.choice(STATES, p=chain[states[-1]])))
    return states


def data_set(beta: float, seed: int, copies: tuple[int, ...]) -> tuple[str, str, np.ndarray]:
    """Training text, test text, and which of the latter's symbols were planted."""
    random = np.random.default_rng([seed, round(10 * beta)])
    training, text = (walk(BACKGROUND_BETA, length, random) for length in (TRAINING, LENGTH))
    planted, slots = np.zeros(LENGTH, dtype=bool), iter(20 * random.permutation(LENGTH // 20))
    for count in copies:
        anomaly = walk(beta, random.integers(4, 11), random)
        for _ in range(count):
            start = next(slots) + random.integers(10)
            text[start : start + len(anomaly)] = anomaly
            planted[start : start + len(anomaly)] = True
    return "".join(map(str, training)), "".join(map(str, text)), planted


def windows(text: str, length: int) -> list[str]:
    return [text[at : at + length] for at in range(len(text) - length + 1)]


def t_stide(training: str, text: str, length: int) -> np.ndarray:
    """How often each window occurs in training (Warrender et al. 1999)."""
    counts = Counter(windows(training, length))
    return np.array([counts[window] for window in windows(text, length)])


def markov(training: str, text: str, length: int) -> np.ndarray:
    """The chance of each window's last symbol after its others, with add-one smoothing."""
    whole, context = Counter(windows(training, length)), Counter(windows(training, length - 1))
    return np.array([(whole[w] + 1) / (context[w[:-1]] + STATES) for w in windows(text, length)])


PEERS = {"t-STIDE": t_stide, "Markov": markov}


def mcc(flagged: np.ndarray, planted: np.ndarray) -> float:
    return float(np.corrcoef(flagged, planted)[0, 1]) if 0 < flagged.mean() < 1 else 0.0


def of_peer(peer: str, training: str, text: str, planted: np.ndarray) -> Iterator[float]:
    """The MCC at each length and each threshold, where a rare window flags all its symbols."""
    for length in WINDOWS:
        usual = PEERS[peer](training, text, length)
        for threshold in np.unique(usual):
            yield mcc(np.convolve(usual <= threshold, np.ones(length)) > 0, planted)


def of_coreset(training: str, text: str, planted: np.ndarray) -> float:
    line = f"surprise coreset --tokens chars -r <(echo {training}) --max-length 10 --occurrences"
    places = subprocess.check_output(["bash", "-c", line], input=text, text=True)
    flagged = np.zeros(LENGTH, dtype=bool)
    for place in csv.DictReader(io.StringIO(places)):
        flagged[int(place["start"]) : int(place["end"])] = True
    return mcc(flagged, planted)


def compare(beta: float, copies: tuple[int, ...] = REPEATED) -> list[float]:
    """The mean MCC of `coreset`, then each peer's average and best over its settings."""
    figures = []
    for seed in range(SETS):
        data = data_set(beta, seed, copies)
        peers = [list(of_peer(peer, *data)) for peer in PEERS]
        figures.append([of_coreset(*data), *(how(own) for own in peers for how in (np.mean, max))])
    return np.mean(figures, axis=0).tolist()
