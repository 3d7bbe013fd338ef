"""Tables in the form that `detect` writes, made up so that no test depends on what it finds."""

from datetime import datetime, timedelta

from surprise_cli import tables

FINDINGS = "rank,start,end,start_time,end_time,score,reason,window,direction,observed,expected"
ALARM = (300, 310, 3.14159)
NEAR_MISS = (100, 110, 0.9996)
FAINT = (500, 510, 0.20851)


def time_of(row):
    return f"{datetime(2026, 3, 2) + timedelta(minutes=15 * row):%Y-%m-%d %H:%M}"


def findings_csv(*spans):
    """A finding for each start, end and score."""
    lines = [
        f"{rank},{start},{end},{time_of(start)},{time_of(end - 1)},{score},level,{end - start},up,90.5,50"
        for rank, (start, end, score) in enumerate(spans, 1)
    ]
    return "\n".join([FINDINGS, *lines, ""])


def scores_csv(*spans, rows=700, band="50,40,60"):
    """A series near 50, which is at 90.5 in each span that is an alarm."""
    scores = [0.1] * rows
    for start, end, score in spans:
        scores[start:end] = [score] * (end - start)
    lines = [
        f"{row},{time_of(row)},{90.5 if score >= 1 else 45 + row % 2},{score},{band}"
        for row, score in enumerate(scores)
    ]
    return "\n".join(["start,time,value,score,expected,low,high", *lines, ""])


def first_columns(csv, count):
    return "".join(",".join(line.split(",")[:count]) + "\n" for line in csv.splitlines())


def of_series(parts):
    """One table from those of several series, by name."""
    head = next(iter(parts.values())).splitlines()[0]
    lines = [f"{name},{line}" for name, csv in parts.items() for line in csv.splitlines()[1:]]
    return "\n".join([f"series,{head}", *lines, ""])


def read(csv, folder):
    path = folder / "table.csv"
    path.write_text(csv)
    return tables.read(path)
