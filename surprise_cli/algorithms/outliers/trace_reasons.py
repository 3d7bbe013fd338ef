"""Why a series of tokens is odd, and where: what it has or lacks, beside its normal neighbor."""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.outliers.novelty import is_new
from surprise_cli.algorithms.outliers.peers import Peers
from surprise_cli.algorithms.outliers.trace_scores import LENGTH_WEIGHT, Measure, TraceScores
from surprise_cli.algorithms.outliers.traces import END, FIRST_SYMBOL, GAP, Traces
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans

REASONS = ("new", "missing", "extra", "order", "count", "length")
_NEW, _MISSING, _EXTRA, _ORDER, _COUNT, _LENGTH = range(len(REASONS))

# So many missing steps in a row are named.
_MOST_MISSING = 8
# An event is blamed for a difference in length if it makes up this share of it.
_BLAMED_SHARE = 0.25


@dataclass(frozen=True)
class TraceReasons:
    """For each of some series. Spans are positions among the events of all series."""

    reason: IntArray
    """A place in `REASONS`, or -1 if there is none."""
    place: Spans
    word: Spans
    """The events to name. Those that are missing lie in another series."""
    observed: FloatArray
    expected: FloatArray

    def where(self, holds: BoolArray, other: "TraceReasons") -> "TraceReasons":
        """These where there is a reason and the condition `holds`, and elsewhere the `other`."""
        own = holds & (self.reason >= 0)

        def spans(mine: Spans, theirs: Spans) -> Spans:
            return Spans(
                np.where(own, mine.start, theirs.start), np.where(own, mine.end, theirs.end)
            )

        return TraceReasons(
            np.where(own, self.reason, other.reason),
            spans(self.place, other.place),
            spans(self.word, other.word),
            np.where(own, self.observed, other.observed),
            np.where(own, self.expected, other.expected),
        )


def trace_reasons(
    traces: Traces, peers: Peers, scores: TraceScores, chosen: IntArray
) -> TraceReasons:
    """The most telling reason for each of the `chosen` series. One that scores 0 has none."""
    pairs = _Comparison(traces, peers, chosen, scores.neighbor[chosen])
    measure, is_odd = scores.measure[chosen], scores.score[chosen] > 0
    lacking, extra = pairs.differing_events()
    own, normal = traces.lengths[chosen], traces.lengths[pairs.neighbor]
    distinct = traces.words(1).entries.length
    cosine = (distinct[chosen] - extra) / np.sqrt(distinct[chosen] * distinct[pairs.neighbor])
    length_matters = (LENGTH_WEIGHT * np.log((own + 1) / (normal + 1))) ** 2 > 1 - cosine
    by_events = np.isin(measure, (Measure.EVENTS, Measure.REPEATS))
    by_pairs = measure == Measure.PAIR_COUNTS
    by_order = np.isin(measure, (Measure.NEW_PAIRS, Measure.NEW_TRIPLES))

    count, new_pairs, always = pairs.count(1), pairs.new_words(2), np.ones_like(is_odd)
    is_blamed = np.abs(count.observed - count.expected) >= _BLAMED_SHARE * np.abs(own - normal)
    is_cut_short = (lacking >= extra) & (~length_matters | (own < normal))
    from_best_to_last = [
        (pairs.new_words(1), always),
        (pairs.skipped_step(new_pairs), by_order | by_pairs | (by_events & ~length_matters)),
        (pairs.absent_steps(new_pairs), (by_events & is_cut_short) | (~by_events & (extra == 0))),
        (pairs.extra_step(), (by_events & ~length_matters) | (by_order & (lacking == 0))),
        (new_pairs, by_order | by_pairs),
        (pairs.new_words(3), by_order),
        (pairs.count(2), by_pairs),
        (count, is_blamed | ~by_events),
        (pairs.whole_series(_LENGTH, own, normal), always),
    ]
    unknown = np.full(len(chosen), np.nan)
    reasons = pairs.whole_series(-1, unknown, unknown)
    for candidate, holds in reversed(from_best_to_last):
        reasons = candidate.where(holds & is_odd, reasons)
    return reasons


class _Comparison:
    """Each chosen series beside its neighbor. The methods each look for one kind of reason."""

    def __init__(self, traces: Traces, peers: Peers, chosen: IntArray, neighbor: IntArray) -> None:
        self.traces, self.peers, self.chosen, self.neighbor = traces, peers, chosen, neighbor
        self.events = traces.words(1)
        self.is_new = {length: is_new(traces, length, peers, slice(None)) for length in (1, 2, 3)}

    def differing_events(self) -> tuple[IntArray, IntArray]:
        """How many distinct events only the neighbor has, and how many only the series."""
        owner, _, in_neighbor = self._entries(1)
        shared = np.bincount(owner[in_neighbor > 0], minlength=len(self.chosen))
        distinct = self.events.entries.length
        return distinct[self.neighbor] - shared, distinct[self.chosen] - shared

    def whole_series(
        self, reason: int, observed: FloatArray | IntArray, expected: FloatArray | IntArray
    ) -> TraceReasons:
        place = self.traces.spans[self.chosen]
        no_word = Spans(place.start, place.start)
        return _reasons(reason, place.length > 0, place, no_word, observed, expected)

    def new_words(self, length: int) -> TraceReasons:
        """The longest run of words that normal series lack."""
        tally = self.traces.words(length)
        runs = Spans.runs(self.is_new[length])
        longest = _best(self.traces.series_at[runs.start], runs.length, len(self.traces))
        found = longest[self.chosen]
        start, end = np.append(runs.start, 0)[found], np.append(runs.end, 0)[found] + length - 1
        observed = tally.count_of(self.chosen, tally.word_at[start])
        reason, place = _NEW if length == 1 else _ORDER, Spans(start, end)
        return _reasons(reason, found >= 0, place, place, observed, np.zeros(len(start)))

    def skipped_step(self, new_pairs: TraceReasons) -> TraceReasons:
        """The event that normal series have within the only new pair. A move makes several."""
        events, triples, hole = self.traces.events, self.traces.words(3), new_pairs.place.start
        support = triples.support(self.peers.weight)[triples.word]
        commonest_first = np.argsort(-support, kind="stable")[
            : (support >= self.peers.quorum).sum()
        ]
        normal = triples.first[commonest_first]
        keys, first = np.unique(
            events[normal] * self.events.distinct + events[normal + 2], return_index=True
        )
        wanted = events[hole] * self.events.distinct + events[hole + 1]
        at = np.searchsorted(keys, wanted)
        step = np.append(normal[first], 0)[at] + 1
        holes = np.bincount(self.traces.series_at[self.is_new[2]], minlength=len(self.traces))
        found = (np.append(keys, -1)[at] == wanted) & (events[hole] != events[hole + 1])
        found &= holes[self.chosen] == new_pairs.observed
        found &= new_pairs.reason >= 0
        observed = self.events.count_of(self.chosen, events[step])
        word, expected = Spans(step, step + 1), observed + new_pairs.observed
        return _reasons(_MISSING, found, new_pairs.place, word, observed, expected)

    def absent_steps(self, new_pairs: TraceReasons) -> TraceReasons:
        """The neighbor's first run of events that the series lacks, placed where it would be."""
        events, entries = self.traces.events, self.events.entries
        # Of one more entries than the series has, one is absent. A huge neighbor costs no more.
        theirs = entries[self.neighbor]
        theirs = Spans(
            theirs.start, np.minimum(theirs.end, theirs.start + entries.length[self.chosen] + 1)
        )
        owner, members = _owners(theirs), theirs.members()
        is_absent = self.events.entry_of(self.chosen[owner], self.events.word[members]) < 0
        first = _best(owner[is_absent], -members[is_absent], len(self.chosen))
        entry = np.append(members[is_absent], 1)[first]
        start = self.events.first[entry]

        ahead = events[np.minimum(start[:, None] + np.arange(_MOST_MISSING), len(events) - 1)]
        is_absent = (self.events.entry_of(self.chosen[:, None], ahead) < 0) & (ahead != GAP)
        end = start + np.cumprod(is_absent, axis=1).sum(axis=1)

        before = events[start - 1 - (events[start - 1] == GAP)]
        hole = self.events.first[self.events.entry_of(self.chosen, before)]
        hole = np.where(events[end] == END, self.traces.spans.end[self.chosen] - 2, hole)
        is_at_new_pair = (new_pairs.reason >= 0) & (events[new_pairs.place.start] == before)
        hole = np.where(is_at_new_pair, new_pairs.place.start, hole)
        place, word = Spans(hole, hole + 2), Spans(start, end)
        return _reasons(_MISSING, first >= 0, place, word, 0 * first, self.events.count[entry])

    def extra_step(self) -> TraceReasons:
        """The rarest event that the series has and its neighbor lacks."""
        owner, members, in_neighbor = self._entries(1)
        owner, members = owner[in_neighbor == 0], members[in_neighbor == 0]
        support = self.events.support(self.peers.weight)[self.events.word[members]]
        rarest = _best(owner, -support, len(self.chosen))
        entry = np.append(members, 0)[rarest]
        place = Spans(self.events.first[entry], self.events.first[entry] + 1)
        return _reasons(_EXTRA, rarest >= 0, place, place, self.events.count[entry], 0 * entry)

    def count(self, length: int) -> TraceReasons:
        """The word whose count is furthest from the neighbor's, from its first time to its last.

        The neighbor's count is scaled by how much longer all the rest of the series is.
        """
        tally, sizes = self.traces.words(length), self.traces.spans.length
        owner, members, in_neighbor = self._entries(length)
        ends = self.traces.events[[tally.first[members], tally.first[members] + length - 1]]
        is_inner = (ends >= FIRST_SYMBOL).all(axis=0)
        owner, members, in_neighbor = owner[is_inner], members[is_inner], in_neighbor[is_inner]
        observed = tally.count[members]
        rest = (sizes[self.chosen][owner] - observed) / (sizes[self.neighbor][owner] - in_neighbor)
        expected = in_neighbor * rest
        best = _best(owner, np.abs(np.sqrt(observed) - np.sqrt(expected)), len(self.chosen))
        start = np.append(tally.first[members], 0)[best]
        own = self.traces.spans[self.chosen]
        owner, positions = _owners(own), own.members()
        is_same = tally.word_at[positions] == tally.word_at[start][owner]
        last = start.copy()
        np.maximum.at(last, owner[is_same], positions[is_same])
        place, word = Spans(start, last + length), Spans(start, start + length)
        counts = np.append(observed, 0)[best], np.append(expected, 0)[best].round(1)
        return _reasons(_COUNT, best >= 0, place, word, *counts)

    def _entries(self, length: int) -> tuple[IntArray, IntArray, IntArray]:
        """The chosen series' entries: their owners, themselves, and the neighbors' counts."""
        tally = self.traces.words(length)
        entries = tally.entries[self.chosen]
        owner, members = _owners(entries), entries.members()
        return owner, members, tally.count_of(self.neighbor[owner], tally.word[members])


def _reasons(
    reason: int,
    found: BoolArray,
    place: Spans,
    word: Spans,
    observed: FloatArray | IntArray,
    expected: FloatArray | IntArray,
) -> TraceReasons:
    counts = observed.astype(np.float64), expected.astype(np.float64)
    return TraceReasons(np.where(found, reason, -1), place, word, *counts)


def _owners(spans: Spans) -> IntArray:
    """For each of `spans.members()`, the span that it is in."""
    return np.repeat(np.arange(len(spans)), spans.length)


def _best(owner: IntArray, merit: FloatArray | IntArray, owners: int) -> IntArray:
    """For each owner, the first of its items with the most merit, or -1. `owner` must not fall."""
    best = np.full(owners, -1)
    if len(owner):
        firsts = np.flatnonzero(np.diff(owner, prepend=-1))
        most = np.repeat(np.maximum.reduceat(merit, firsts), np.diff(firsts, append=len(owner)))
        tops = np.flatnonzero(merit == most)
        tops = tops[np.diff(owner[tops], prepend=-1) > 0]
        best[owner[tops]] = tops
    return best
