"""The texts of the symbols that an alarm may name, although they are absent from its row."""

from collections.abc import Callable, Iterator

import numpy as np

from surprise_cli.arrays import IntArray
from surprise_cli.stages.watching.tokens.coding import Coded, Keys
from surprise_cli.tables import state

COLUMN = "word.key"

# Texts that no model needs are dropped whenever there are twice as many as were needed, plus these.
_SPARE = 1 << 14
_GROUP = 10_000


class Dictionary:
    """A key has the text that it last came with, so it makes no difference when texts are dropped.

    `needed` gives the keys that the models know.
    """

    def __init__(self, needed: Callable[[], Keys]) -> None:
        self._needed = needed
        self._seen: dict[int, str] = {}
        self._of_reference: dict[int, str] = {}
        self._room = _SPARE

    def add(self, tokens: Coded) -> None:
        """Call this once the models have had the tokens."""
        self._seen |= _latest(tokens)
        if len(self._seen) > self._room:
            self._seen = self._needed_texts()
            self._room = 2 * len(self._seen) + _SPARE

    def add_reference(self, tokens: Coded) -> None:
        """These are never dropped, since any new series may come to know them."""
        self._of_reference |= _latest(tokens)

    def texts(self, keys: Keys, at: IntArray, tokens: Coded) -> tuple[IntArray, list[str]]:
        """The text that each key had at its place among `tokens`, which are not yet added.

        It is given as a place in the list that follows.
        """
        distinct, codes = np.unique(np.append(keys, tokens.keys), return_inverse=True)
        asked, own, count = codes[: len(keys)], codes[len(keys) :], len(tokens.keys)
        occurrences = np.append(-1, np.sort(own * count + np.arange(count)))
        latest = occurrences[np.searchsorted(occurrences, asked * count + at, "right") - 1]
        is_here = latest >= asked * count
        absent, found = np.unique(asked[~is_here], return_inverse=True)
        places = np.empty(len(keys), np.int64)
        places[is_here] = len(absent) + tokens.codes[(latest - asked * count)[is_here]]
        places[~is_here] = found
        return places, [*map(self._text, distinct[absent].tolist()), *tokens.texts]

    def groups(self) -> Iterator[state.Group]:
        """Its rows in a state."""
        known = self._needed_texts()
        keys, texts = np.fromiter(known, np.uint64, len(known)), list(known.values())
        for at in range(0, len(keys), _GROUP):
            yield state.Group(texts[at : at + _GROUP], {COLUMN: keys[at : at + _GROUP]})

    def restore(self, group: state.Group) -> None:
        self._seen |= zip(group.arrays[COLUMN].tolist(), group.names, strict=True)
        self._room = 2 * len(self._seen) + _SPARE

    def _text(self, key: int) -> str:
        return self._seen.get(key) or self._of_reference.get(key, "")

    def _needed_texts(self) -> dict[int, str]:
        return {key: self._text(key) for key in self._needed().tolist()}


def _latest(tokens: Coded) -> dict[int, str]:
    keys, at = np.unique(tokens.keys[::-1], return_index=True)
    texts = [tokens.texts[code] for code in tokens.codes[::-1][at].tolist()]
    return dict(zip(keys.tolist(), texts, strict=True))
