"""Long repeats. A stretch that was copied whole makes each word in it look too frequent."""

import numpy as np

from surprise_cli.algorithms.patterns import Text
from surprise_cli.arrays import BoolArray, Spans


def later_copies(text: Text, length: int) -> BoolArray:
    """The tokens of each word of this length that has started earlier too, on either strand."""
    tree = text.both_strands().tree()
    start = tree.order.astype(np.int64)
    start = np.where(start < len(text), start, 2 * len(text) - length - start)
    is_new_word = tree.lcp < length
    earliest = np.minimum.reduceat(start, np.flatnonzero(is_new_word))
    later = start[start > earliest[np.cumsum(is_new_word) - 1]]
    return Spans(later, later + length).depth(len(text)) > 0
