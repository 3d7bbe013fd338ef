"""A state that an earlier release wrote still opens."""

import pytest

from tests.running import SAMPLES, sh


def told(rows):
    """The last digits of a score may differ between machines."""
    return [(row["row"], row["start_time"], row["reason"], row["direction"]) for row in rows]


@pytest.mark.parametrize(
    ("state", "source", "known"),
    [("watch.state", "cat load.csv", 3000), ("tokens.state", "surprise templates app.log", 500)],
)
def test_a_state_of_format_1_goes_on_with_the_alarms_of_one_run(tmp_path, state, source, known):
    later = [row for row in sh(f"{source} | surprise watch").rows if int(row["row"]) >= known]
    copy = tmp_path / state
    copy.write_bytes((SAMPLES / "state-1" / state).read_bytes())
    assert later and told(sh(f"{source} | surprise watch --state {copy}").rows) == told(later)
