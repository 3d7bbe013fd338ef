"""Made-up fleets: hosts that are all normal, and faults to plant in one of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

Random = np.random.Generator


@dataclass
class Fleet:
    values: np.ndarray
    """A row for each host."""
    noise: np.ndarray
    """Each host's deviation."""
    seconds: np.ndarray | None = None

    def table(self, prefix: str = "h") -> pa.Table:
        """The long table, with the hosts `h0`, `h1` and so on."""
        hosts, samples = self.values.shape
        names = pa.array([f"{prefix}{at}" for at in range(hosts)])
        cells = {"series": names.take(np.repeat(np.arange(hosts), samples))}
        if self.seconds is not None:
            cells["time"] = pa.array(self.seconds.ravel()).cast(pa.string())
        return pa.table(cells | {"value": self.values.ravel()})


def _day(samples: int, lag: np.ndarray | float = 0) -> np.ndarray:
    return np.sin(2 * np.pi * (np.arange(samples) + lag) / 288)


def _wandering(random: Random, hosts: int, samples: int, memory: float) -> np.ndarray:
    noise = random.normal(size=(hosts, samples))
    for at in range(1, samples):
        noise[:, at] = memory * noise[:, at - 1] + np.sqrt(1 - memory**2) * noise[:, at]
    return noise


def plain_noise(random: Random, hosts: int, samples: int) -> Fleet:
    return Fleet(random.normal(50, 1, (hosts, samples)), np.ones(hosts))


def daily(random: Random, hosts: int, samples: int) -> Fleet:
    return Fleet(random.normal(50, 1, (hosts, samples)) + 10 * _day(samples), np.ones(hosts))


def sizes(random: Random, hosts: int, samples: int) -> Fleet:
    size = random.lognormal(0, 1, hosts)
    return Fleet(daily(random, hosts, samples).values * size[:, None], size)


def shared_swing(random: Random, hosts: int, samples: int) -> Fleet:
    """Hosts of different sizes and equal noise, which all triple for a while."""
    load = np.ones(samples)
    load[samples // 5 : samples // 4] = 3
    level = 50 * random.lognormal(0, 0.7, (hosts, 1))
    return Fleet(level * load + random.normal(size=(hosts, samples)), np.ones(hosts))


def equal_swing(random: Random, hosts: int, samples: int) -> Fleet:
    """Hosts of different sizes, which all gain the same for a while."""
    fleet = sizes(random, hosts, samples)
    fleet.values[:, samples // 5 : samples // 4] += 30
    return fleet


def heavy_tails(random: Random, hosts: int, samples: int) -> Fleet:
    noise = random.standard_t(3, (hosts, samples))
    return Fleet(50 + 10 * _day(samples) + noise, np.full(hosts, np.sqrt(3)))


def wandering(random: Random, hosts: int, samples: int) -> Fleet:
    return Fleet(50 + 10 * _day(samples) + _wandering(random, hosts, samples, 0.9), np.ones(hosts))


def counts(random: Random, hosts: int, samples: int) -> Fleet:
    rate = random.lognormal(2, 1.2, hosts)
    values = random.poisson(rate[:, None] * (1 + 0.6 * _day(samples)))
    return Fleet(values.astype(float), np.maximum(np.sqrt(rate), 1))


def own_clocks(random: Random, hosts: int, samples: int) -> Fleet:
    """Each host samples at its own second of the minute, and all take one sudden step."""
    lag = random.uniform(0, 1, (hosts, 1)) + random.normal(0, 0.02, (hosts, samples))
    step = 40 * (np.arange(samples) + lag > samples / 5 + 0.5)
    values = random.normal(50, 1, (hosts, samples)) + 10 * _day(samples, lag) + step
    return Fleet(values, np.ones(hosts), (1.7e9 + 60 * (np.arange(samples) + lag)).round())


NORMAL: dict[str, Callable[[Random, int, int], Fleet]] = {
    "plain noise": plain_noise,
    "a daily cycle": daily,
    "different sizes": sizes,
    "a shared swing": shared_swing,
    "an equal swing": equal_swing,
    "heavy tails": heavy_tails,
    "wandering noise": wandering,
    "counts": counts,
    "own clocks": own_clocks,
}

FAULTS = ("shift", "spike", "drift", "noise", "stuck")


def plant(fleet: Fleet, fault: str, random: Random, host: int = 0) -> tuple[int, int]:
    """Put a fault into the second half of one host, and give its rows."""
    values, noise = fleet.values[host], fleet.noise[host]
    start = int(random.integers(len(values) // 2, len(values) * 3 // 4))
    end = {"spike": start + 1, "drift": len(values)}.get(fault, start + len(values) // 10)
    if fault == "stuck":
        values[start:end] = values[start]
    else:
        values[start:end] += (
            noise
            * {
                "shift": 4,
                "spike": 15,
                "drift": np.linspace(0, 8, end - start),
                "noise": random.normal(0, 4, end - start),
            }[fault]
        )
    return start, end
