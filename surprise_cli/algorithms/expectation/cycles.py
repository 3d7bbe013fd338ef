"""The cycles that a series may follow. Samples in the same slot of a cycle are peers."""

from dataclasses import dataclass, replace

import numpy as np

from surprise_cli.algorithms.quantiles import median
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.kernels import medians

HOUR, DAY, WEEK = 3600, 86_400, 604_800
# A sample is compared with its 15 nearest peers, so a profile may change over the months. A
# short cycle takes more, from 200 samples and 3 days, or its profile would follow an incident.
_PEERS, _SPAN, _HOURS = 15, 200, 72
# A cycle must come round twice, give or take a few rows, and have two slots.
_TWICE = 1.9
# A habit shows on 60% of the turns, and one series in fifty may seem to have one by chance.
_MOSTLY, _BY_CHANCE = 0.6, 0.02


@dataclass(frozen=True)
class Cycle:
    name: str
    samples: int
    """How many samples one turn takes."""
    slot: IntArray
    order: IntArray
    """The positions of the samples, slot by slot."""
    borders: IntArray
    """Where each slot starts in `order`."""
    is_guess: bool = False
    """Whether its length was estimated from the values."""
    learnt_until: int | None = None
    """If given, only the samples before this one are peers."""

    @staticmethod
    def of(name: str, samples: float, slot: IntArray) -> "Cycle":
        borders = np.append(0, np.cumsum(np.bincount(slot)))
        small = slot.astype(np.uint16) if len(borders) <= 1 << 16 else slot  # sorts in linear time
        return Cycle(name, round(samples), slot, np.argsort(small, kind="stable"), borders)

    @property
    def is_given(self) -> bool:
        """Whether the series is known to follow it."""
        return self.name == "period" and not self.is_guess

    def learnt_from(self, known: int) -> "Cycle":
        """The same cycle, learnt from the reference alone if that holds three turns of it."""
        is_enough = known >= 3 * self.samples and not self.is_guess  # A guess drifts out of phase.
        return replace(self, learnt_until=known) if is_enough else self

    def of_others(self, values: FloatArray, trusted: BoolArray) -> FloatArray:
        """The median of each sample's trusted peers, without the sample; 0 if it has none."""
        return self._medians(values, trusted, with_itself=False)

    def of_all(self, values: FloatArray, trusted: BoolArray) -> FloatArray:
        """The median with the sample. Of two peers, an odd one does not pull the other."""
        return self._medians(values, trusted, with_itself=True)

    def recurring(self, happens: BoolArray, trusted: BoolArray) -> BoolArray:
        """The samples in whose slot something happens on most turns, and not by chance."""
        slots, trusted = len(self.borders) - 1, self._peers(trusted)
        times = np.bincount(self.slot[happens & trusted], minlength=slots)
        turns = np.bincount(self.slot[trusted], minlength=slots)
        mostly = np.flatnonzero((times >= 2) & (times > _MOSTLY * turns))
        is_habit = np.zeros(slots, dtype=np.bool_)
        if len(mostly) and (chance := times.sum() / turns.sum()) < _MOSTLY:
            # Chernoff's bound on the chance of so many, from the divergence of the two shares.
            own = times[mostly] / turns[mostly]
            rest = np.maximum(1 - own, 1e-9)
            divergence = own * np.log(own / chance) + rest * np.log(rest / (1 - chance))
            is_habit[mostly] = turns[mostly] * divergence > np.log(slots / _BY_CHANCE)
        return is_habit[self.slot]

    def _peers(self, trusted: BoolArray) -> BoolArray:
        if self.learnt_until is None:
            return trusted
        return trusted & (np.arange(len(trusted)) < self.learnt_until)

    def _medians(self, values: FloatArray, trusted: BoolArray, with_itself: bool) -> FloatArray:
        flags = self._peers(trusted).view(np.uint8)
        peers = max(_HOURS if self.name == "hour" else _PEERS, _SPAN // (len(self.borders) - 1))
        found = medians.of_peers(values, flags, self.order, self.borders, peers, with_itself)
        found[np.isnan(found)] = 0
        return found


def step_of(clock: FloatArray) -> float:
    """The usual time from one sample to the next."""
    steps = np.abs(np.diff(clock))
    return median(steps[steps > 0])


def of_calendar(clock: FloatArray) -> list[Cycle]:
    """The day, the hour, the weekend and the week, as far as these local times can show them."""
    step = step_of(clock)
    cycles = [of_duration(clock, DAY, "day"), of_duration(clock, HOUR, "hour")]
    # A weekend has two days, so one is enough if a day has several samples.
    if step and (fits(clock, step, WEEK) or (step <= DAY / 4 and len(clock) * step >= WEEK)):
        is_weekend = (clock // DAY + 3) % 7 >= 5  # 1970 began on a Thursday.
        slot = 2 * _slots(clock, min(step, DAY), DAY) + is_weekend
        cycles += [Cycle.of("weekend", WEEK / step, slot), of_duration(clock, WEEK, "week")]
    return [cycle for cycle in cycles if cycle]


def of_duration(clock: FloatArray, duration: float, name: str = "period") -> Cycle | None:
    """A cycle of any length, if the clock shows enough of it. The clock may also count rows."""
    step = step_of(clock)
    if not step or not fits(clock, step, duration):
        return None
    return Cycle.of(name, duration / step, _slots(clock, step, duration))


def fits(clock: FloatArray, step: float, duration: float) -> bool:
    """Whether the clock shows two turns of a cycle, with two samples in each."""
    return _TWICE * step <= duration <= len(clock) * step / _TWICE


def _slots(clock: FloatArray, step: float, duration: float) -> IntArray:
    """Slots are centered on the first sample's time, so that a late stamp stays in its slot."""
    count = max(1, round(duration / step))
    return np.asarray(np.rint((clock - clock[0]) * (count / duration)) % count, dtype=np.int64)
