from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import stages, tables
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables.cells import times
from tests import signals
from tests.running import sh

MOMENTS = [
    datetime(2026, 1, 30, tzinfo=UTC) + timedelta(hours=7 * at, seconds=at) for at in range(30)
]


@pytest.mark.parametrize(
    "spell",
    [
        datetime.isoformat,
        lambda at: f"{at + timedelta(hours=5.5):%Y-%m-%dT%H:%M:%S}+05:30",
        lambda at: f"{at - timedelta(hours=3.5):%d/%m/%Y %H:%M:%S} -0330",
        lambda at: str(int(at.timestamp())),
        lambda at: str(int(at.timestamp()) * 1000),
        lambda at: str(int(at.timestamp()) * 10**9),
        *(
            "{:%Y-%m-%d %H:%M:%S.000}".format,
            "{:%Y/%m/%d %H:%M:%S}".format,
            "{:%Y%m%dT%H%M%SZ}".format,
        ),
        *(
            "{:%d.%m.%Y %H:%M:%S}".format,
            "{:%d/%m/%y %H:%M:%S}".format,
            "{:%m/%d/%Y %I:%M:%S %p}".format,
        ),
        *(
            "{:%d-%b-%Y %H:%M:%S}".format,
            "{:%B %d, %Y %H:%M:%S}".format,
            "{:%a, %d %b %Y %H:%M:%S} GMT".format,
        ),
    ],
)
def test_common_spellings_give_the_same_moments(spell):
    found = times.seconds(pa.array(map(spell, MOMENTS)))
    np.testing.assert_allclose(found, [moment.timestamp() for moment in MOMENTS], rtol=0, atol=1e-3)


def test_day_and_month_are_not_guessed_where_it_matters():
    cells = pa.array(["01/02/2026", "02/02/2026", "03/02/2026"])
    with pytest.raises(DataError, match="--dates day-first"):
        times.seconds(cells)
    assert np.diff(times.seconds(cells, "month-first")).tolist() == [31 * 86400, 28 * 86400]


@pytest.mark.parametrize(
    ("days", "warning"),
    [
        ([4, 3, 2, 1], "newest first"),
        ([1, 2, 2, 3, 3], "repeated times: 2, the first at line 4"),
        ([1, 2, 3, 9, 10], "uneven steps"),
    ],
)
def test_odd_times_get_one_warning(days, warning, tmp_path):
    (tmp_path / "t.csv").write_text(
        "time,value\n" + "".join(f"2026-01-{day:02},1\n" for day in days)
    )
    with pytest.warns(SurpriseWarning, match=warning) as warned:
        tables.read(tmp_path / "t.csv")
    assert len(warned) == 1


@pytest.fixture
def weeks(tmp_path):
    """Weeks of 120 hours, each out of step with the one before, and a bump in the fourth."""
    hours = [hour for hour in range(6 * 168) if hour % 168 < 120]
    values = signals.with_bump(signals.wave(6 * 168, period=20)[hours], 420, 12)
    rows = (
        f"{datetime(2026, 1, 5) + timedelta(hours=hour):%d.%m.%Y %H:%M},{value}\n"
        for hour, value in zip(hours, values, strict=True)
    )
    (tmp_path / "weeks.csv").write_text("time,value\n" + "".join(rows))
    return tmp_path


@pytest.mark.parametrize(
    "line",
    [
        "detect {}",
        "discords -w 20 {}",
        "discretize -w 20 {} | surprise sequitur | surprise rra",
        "discretize -w 20 {} | surprise sequitur --to parquet | surprise density",
        "discretize -w 20 {} | surprise discords -w 20",
        "discretize --method segments -w 2 {} | surprise sequitur | surprise rules --occurrences",
        "discretize --method segments -w 2 {} | surprise build-tree | surprise words -l 5 --occurrences",
    ],
)
def test_nothing_spans_a_break(line, weeks):
    run = sh(f"surprise {line.format('--max-gap 2h weeks.csv')} --top 20", cwd=weeks)
    assert run.err == ""
    spans = list(zip(run.column("start", int), run.column("end", int), strict=True))
    assert spans and all(start // 120 == (end - 1) // 120 for start, end in spans)
    assert (
        run.rows[0]["start_time"]
        == (weeks / "weeks.csv").read_text().split("\n")[spans[0][0] + 1].split(",")[0]
    )
    assert "occurrences" in line or (spans[0][0] < 432 and spans[0][1] > 420)


def test_a_break_costs_no_sample_and_moves_no_row(weeks):
    series = tables.read(weeks / "weeks.csv", max_gap=7200)
    ends = stages.discretize(series, window=20)["end"].to_pylist()
    assert ends == [row + 20 if row % 120 <= 100 else None for row in range(720)]
    values = series["value"].to_numpy()
    for found in stages.discords(series, window=20, raw=True, top=9).to_pylist():
        own, other = (values[at : at + 20] for at in (found["start"], found["neighbor"]))
        assert found["neighbor"] % 120 <= 100
        assert np.linalg.norm(own - other) == pytest.approx(found["distance"])
