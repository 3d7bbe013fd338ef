"""Where `density`, `rra` and `tarzan` put their top finding under a setting.

Each trial does what its pipeline does with the default options, on arrays. It gives the middle
sample of the top finding, or `None` if there is no finding.
"""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms import reduction, sax, suffix_tree, tarzan
from surprise_cli.algorithms.density import missing_density, window_cover
from surprise_cli.algorithms.discords import Matching, rank
from surprise_cli.algorithms.grammar import in_samples, induce
from surprise_cli.algorithms.peaks import highest_hills
from surprise_cli.algorithms.rra import candidates
from surprise_cli.algorithms.windows import DEFAULT_FLAT, longest_stretch, slide
from surprise_cli.algorithms.words import Setting, Words, make_words
from surprise_cli.arrays import BoolArray, ByteArray, CodeArray, FloatArray, Spans

# About the nanoseconds of a distance call, a lower bound and a scanned pair. Work is counted in
# these and not by the clock, so that every run makes the same choice.
_CALL, _BOUND, _PAIR = 100, 10, 1


@dataclass(frozen=True)
class Tokens:
    spans: Spans
    codes: CodeArray
    after_gap: BoolArray

    def reduced(self, how: str, spelled: ByteArray) -> "Tokens":
        if how == "none":
            return self
        if how == "exact":
            first = reduction.changed_words(self.codes, self.after_gap)
        else:
            first = reduction.distant_words(self.codes, spelled, self.after_gap)
        spans = reduction.merge_runs(self.spans, first)
        return Tokens(spans, self.codes[first], self.after_gap[first])


@dataclass(frozen=True)
class Trials:
    """A series, and the options of `discretize` that stay the same in all trials."""

    values: FloatArray
    flat: float
    reduce: str

    def density(self, setting: Setting) -> int | None:
        tokens, samples = self.reduced_tokens(setting), len(self.values)
        grammar = induce(tokens.codes, tokens.after_gap)
        first = np.append(0, np.flatnonzero(tokens.after_gap))
        stretches = in_samples(Spans(first, np.append(first[1:], len(tokens.codes))), tokens.spans)
        score = missing_density(
            in_samples(grammar.tokens, tokens.spans).depth(samples),
            window_cover(stretches, setting.window, 1, samples),
        )
        return _middle(highest_hills(score, 1, None)[1])

    def rra(self, setting: Setting, budget: int) -> tuple[int | None, int]:
        """It also gives the work done. Beyond the `budget`, as on noise, it gives up."""
        tokens = self.reduced_tokens(setting)
        among = candidates(induce(tokens.codes, tokens.after_gap), tokens.spans, tokens.after_gap)
        floor = slide(self.values, setting.window, DEFAULT_FLAT).floor
        matching = Matching(setting.window, floor, by_length=True)
        found = rank(self.values, among.spans, matching, 1, None, among.guesses(), budget // _PAIR)
        cost = found.cost
        return _middle(
            found.spans
        ), cost.calls * _CALL + cost.bounded * _BOUND + cost.scanned * _PAIR

    def tarzan(self, setting: Setting, reference: FloatArray) -> int | None:
        if min(longest_stretch(self.values), longest_stretch(reference)) < setting.window:
            return None
        own = make_words(self.values, setting, self.flat)
        normal = make_words(reference, setting, self.flat, own.floor, own.boundaries)
        codes, spelled = sax.number_words(np.hstack([own.letters, normal.letters]))
        ours, theirs = (
            _tokens(words, part, setting).reduced(self.reduce, spelled)
            for words, part in zip((own, normal), np.split(codes, [len(own.start)]), strict=True)
        )
        # The reference's symbols are numbered from 0, and the next number stands for all others.
        is_known = np.bincount(theirs.codes, minlength=len(spelled)) > 0
        known = int(is_known.sum())
        number = np.where(is_known, np.cumsum(is_known) - 1, known).astype(np.int32)
        tree = suffix_tree.build(ours.codes, ours.after_gap)
        usual = tarzan.Normal(suffix_tree.build(number[theirs.codes], theirs.after_gap), known)
        symbols = np.count_nonzero(is_known | (np.bincount(ours.codes, minlength=len(spelled)) > 0))
        length = min(tarzan.automatic_length(len(tree), int(symbols)), int(tree.room.max()))
        words = tarzan.Comparison(tree, number[ours.codes], usual).of_length(length)
        size = np.nan_to_num(np.abs(words.deviations(tarzan.DEVIATIONS["z"])))
        best = np.array([size.argmax()])
        return _middle(in_samples(Spans(best, best + length), ours.spans)) if size.any() else None

    def reduced_tokens(self, setting: Setting) -> Tokens:
        """The tokens as `sequitur` takes them."""
        words = make_words(self.values, setting, self.flat)
        codes, spelled = sax.number_words(words.letters)
        how = "exact" if self.reduce == "none" else self.reduce
        return _tokens(words, codes, setting).reduced(how, spelled)


def _tokens(words: Words, codes: CodeArray, setting: Setting) -> Tokens:
    step = setting.window if setting.method == "segments" else 1
    after_gap = np.diff(words.start, prepend=words.start[0]) > step
    return Tokens(Spans(words.start, words.start + setting.window), codes, after_gap)


def _middle(found: Spans) -> int | None:
    return int(found.start[0] + found.end[0]) // 2 if len(found) else None
