"""How odd each series of tokens is: the highest of several measures, each over its alarm level."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from surprise_cli.algorithms.outliers.neighbors import Neighbors, nearest
from surprise_cli.algorithms.outliers.novelty import is_new
from surprise_cli.algorithms.outliers.peers import Peers
from surprise_cli.algorithms.outliers.traces import Traces
from surprise_cli.arrays import FloatArray, IntArray


class Measure(IntEnum):
    EVENTS = 0
    """The distance to a normal series in which events occur, and in length."""
    COUNTS = 1
    """The Hellinger distance to a normal series in how often each event occurs."""
    PAIR_COUNTS = 2
    """The same for pairs of events."""
    NEW_PAIRS = 3
    """The share of its distinct pairs that normal series lack. Its root scales as a distance."""
    NEW_TRIPLES = 4
    NEW_EVENTS = 5
    """Whether it has events that normal series lack: from 0.5 for one, towards 1 for many."""
    REPEATS = 6
    """As `EVENTS`, but an event that is repeated weighs a little more."""


# The constants below were set on the public traces, and on made-up requests of a shop.
# Each measure's alarm level where all normal series are alike.
_FLOORS = {
    Measure.EVENTS: 0.07,
    Measure.COUNTS: 0.18,
    Measure.PAIR_COUNTS: 0.25,
    Measure.NEW_PAIRS: 0.14,
    Measure.NEW_TRIPLES: 0.3,
    Measure.NEW_EVENTS: 0.49,
    Measure.REPEATS: 0.045,
}
# `EVENTS` is the surest measure. The others have to exceed what is usual by this factor.
_CAUTION = 1.25
# Without a reference, these shares of the series may be odd and not raise the alarm level: by
# `EVENTS`, and of the rest by any other measure.
_ODD_BY_EVENTS, _ODD_OTHERWISE = 0.1, 0.02
LENGTH_WEIGHT = 0.2
"""The distance between two series whose lengths differ by a factor of e."""
# For `REPEATS`, an event weighs its count to this power.
_REPEAT_POWER = 0.15
# Without a reference, series that are like less than this share of all rank just below the alarms.
_MINORITY = 0.05


@dataclass(frozen=True)
class TraceScores:
    score: FloatArray
    measure: IntArray
    """The `Measure` that gave each score."""
    neighbor: IntArray
    """The normal series to which each is best compared."""


def trace_scores(traces: Traces, peers: Peers) -> TraceScores:
    """A score for each series. Those that are peers are each judged by the others."""
    events, pairs = traces.words(1), traces.words(2)
    no_size = np.zeros(len(traces))
    searches = {
        Measure.EVENTS: _by_events(traces, peers.weight, peers.quorum),
        Measure.REPEATS: _by_repeats(traces, peers),
        Measure.COUNTS: nearest(events, np.sqrt(events.count), no_size, peers.weight, peers.quorum),
        Measure.PAIR_COUNTS: nearest(
            pairs, np.sqrt(pairs.count), no_size, peers.weight, peers.quorum
        ),
    }
    measures = {measure: found.distance for measure, found in searches.items()}
    for measure, length in ((Measure.NEW_PAIRS, 2), (Measure.NEW_TRIPLES, 3)):
        tally = traces.words(length)
        new_words = tally.total(is_new(traces, length, peers, tally.first))
        measures[measure] = np.sqrt(new_words / np.maximum(tally.entries.length, 1))
    new_events = events.total(is_new(traces, 1, peers, events.first))
    measures[Measure.NEW_EVENTS] = new_events / (new_events + 1)

    levels = _alarm_levels(measures, peers)
    ratios = np.array([measures[one] for one in Measure]) / levels[:, None]
    score, best = ratios.max(axis=0), ratios.argmax(axis=0)
    neighbor = searches[Measure.EVENTS].series
    for measure in (Measure.REPEATS, Measure.COUNTS, Measure.PAIR_COUNTS):
        neighbor = np.where(best == measure, searches[measure].series, neighbor)

    if not peers.is_trusted and (many := int(_MINORITY * len(traces))) > peers.quorum:
        wider = _by_events(traces, peers.weight, many)
        below_alarm = wider.distance / (wider.distance + levels[Measure.EVENTS])
        is_higher = below_alarm > score
        score = np.maximum(score, below_alarm)
        best[is_higher], neighbor[is_higher] = Measure.EVENTS, wider.series[is_higher]
    return TraceScores(score, best, neighbor)


def _alarm_levels(measures: dict[Measure, FloatArray], peers: Peers) -> FloatArray:
    first, *others = Measure
    usual = peers.usual_limit(
        measures[first], _ODD_BY_EVENTS, np.zeros_like(peers.weight, np.bool_)
    )
    levels = [np.hypot(usual, _FLOORS[first])]
    is_odd = measures[first] >= levels[0]
    for measure in others:
        usual = peers.usual_limit(measures[measure], _ODD_OTHERWISE, is_odd)
        levels.append(np.hypot(_CAUTION * usual, _FLOORS[measure]))
    return np.array(levels)


def _by_repeats(traces: Traces, peers: Peers) -> Neighbors:
    """So fine a measure needs a reference. Without one, it finds normal series that are rare."""
    if peers.is_trusted:
        return _by_events(traces, peers.weight, peers.quorum, _REPEAT_POWER)
    return Neighbors(np.zeros(len(traces)), np.arange(len(traces)))


def _by_events(traces: Traces, weight: IntArray, quorum: int, power: float = 0.0) -> Neighbors:
    events = traces.words(1)
    size = LENGTH_WEIGHT * np.log1p(traces.lengths)
    return nearest(events, events.count.astype(np.float64) ** power, size, weight, quorum)
