"""Which series show what is normal, and how high a measure may go among them."""

import math
from dataclasses import dataclass

import numpy as np

from surprise_cli.arrays import BoolArray, FloatArray, IntArray

FEWEST = 3
"""It takes this many series to tell which one differs, or how much normal ones do."""

# The constants below were set on the public traces, and on made-up requests of a shop.
# The share of a reference's series that stay under the alarm level, when each is left out in turn.
_NORMAL_SHARE = 0.99
# Without a reference, what fewer than this times the root of the number of series do is odd.
_QUORUM = 0.6
# Without a reference, the tail is cut off. It is taken to go on by this share of its rise so far.
_REACH = 0.5
# Few series show little of what is normal, so the level is raised by this over their number.
_DOUBT = 4.0


@dataclass(frozen=True)
class Peers:
    """Something is normal for a series if the others that do it weigh `quorum` together."""

    weight: IntArray
    quorum: int
    is_trusted: bool
    """Whether all series that have a weight are known to be normal."""

    @staticmethod
    def of(is_reference: BoolArray) -> "Peers":
        """The reference. If it has too few series, all are peers, and its own weigh the most."""
        if is_reference.sum() >= FEWEST:
            return Peers(is_reference.astype(np.int64), 1, is_trusted=True)
        count = len(is_reference)
        quorum = min(math.ceil(_QUORUM * math.sqrt(count)), count // FEWEST)
        return Peers(np.where(is_reference, quorum, 1), quorum, is_trusted=False)

    def usual_limit(self, measure: FloatArray, odd_share: float, is_odd: BoolArray) -> float:
        """What a measure of each series rarely exceeds for a normal one.

        Peers that are not trusted count only unless `is_odd`, and `odd_share` of the rest may be
        odd too.
        """
        own = np.sort(measure[(self.weight > 0) & (self.is_trusted | ~is_odd)])
        if self.is_trusted:
            high = own[math.ceil(_NORMAL_SHARE * (len(own) - 1))]
        else:
            middle = (len(own) - 1) // 2
            may_be_odd = max(self.quorum, int(odd_share * len(own)))
            highest = own[max(middle, len(own) - 1 - may_be_odd)]
            high = highest + _REACH * (highest - own[middle])
        return float(high) * (1 + _DOUBT / len(own))
