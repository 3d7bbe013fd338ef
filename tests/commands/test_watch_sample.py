"""A state that an earlier release wrote still opens."""

from tests.running import SAMPLES, sh


def test_a_state_of_format_1_goes_on_with_the_alarms_of_one_run(tmp_path):
    later = [row for row in sh("surprise watch load.csv").rows if int(row["row"]) >= 3000]
    script = f"cp {SAMPLES}/state-1/watch.state . && surprise watch --state watch.state {SAMPLES}/load.csv"
    found = sh(script, cwd=tmp_path).rows

    def told(rows):
        """The last digits of a score may differ between machines."""
        return [(row["row"], row["start_time"], row["reason"], row["direction"]) for row in rows]

    assert later and told(found) == told(later)
