import numpy as np
import pytest

from surprise_cli.algorithms.counterparts import counterparts


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-9, 0), (1, 1e9)])
def test_counterparts_are_those_of_brute_force(seed, scale, offset):
    random = np.random.default_rng(seed)
    values, start, length = random.normal(size=400), 150, 30
    values[random.integers(200, 400, size=2)] = np.nan
    counts = random.random(length) < 0.6

    def apart(at):
        return np.var((values[at : at + length] - values[start : start + length])[counts])

    whole = [at for at in range(401 - length) if not np.isnan(values[at : at + length]).any()]
    taken = [start]
    for at in sorted(whole, key=apart):
        if all(abs(at - other) >= length for other in taken):
            taken.append(at)
    assert list(counterparts(values * scale + offset, start, counts)) == taken[1:]
