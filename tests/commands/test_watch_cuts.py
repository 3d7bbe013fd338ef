"""However the input is cut into runs, the alarms are those of one run.

The command is called within this process, since each example takes several runs.
"""

import tempfile
from itertools import pairwise
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli.cli import surprise
from tests.watched import noise, stamp

ROWS = 330
SHAPES = {
    "one series": ("time,a", []),
    "hosts": ("time,host,a", ["--by", "host"]),
    "wide": ("time,a,b", []),
    "wide hosts": ("time,host,a,b", ["--by", "host"]),
    "a series for each column": ("time,host,a,b", ["--by", "host", "-c", "a", "-c", "b"]),
}
FAULTS = ["duplicate", "repeated time", "late", "future", "gap"]
examples = settings(max_examples=15)


@st.composite
def inputs(draw, faults=FAULTS):
    """A header, options, lines, and the lines before which no row of any series is at fault."""
    header, options = SHAPES[draw(st.sampled_from(list(SHAPES)))]
    options = [*options, *draw(st.sampled_from([[], ["--scores"]]))]
    placed = draw(st.dictionaries(st.integers(1, ROWS - 2), st.sampled_from(faults), max_size=6))
    placed = {row: fault for row, fault in placed.items() if row != 300}
    a, b, lines, starts = noise(ROWS, [300]), noise(ROWS, seed=1), [], []
    for row in range(ROWS):
        starts.append(len(lines))
        for host in ["x", "y"] if "host" in header else [""]:
            cells = {"time": stamp(row), "host": host, "a": a[row], "b": b[row]}
            more = {
                "duplicate": {},
                "repeated time": {"a": 1},
                "late": {"time": stamp(row - 3)},
                "future": {"time": stamp(row + 150)},
            }.get(placed.get(row))
            cells |= {"a": ""} if placed.get(row) == "gap" else {}
            for one in [cells] if more is None else [cells, cells | more]:
                lines.append(",".join(str(one[name]) for name in header.split(",")) + "\n")
    return header + "\n", options, lines, starts


def watched(texts, options):
    """What all the runs write, one for each text."""
    with tempfile.TemporaryDirectory() as folder:
        file, state, output = (f"{folder}/{name}" for name in ("in.csv", "state", "out.csv"))
        for text in texts:
            Path(file).write_text(text)
            arguments = ["watch", "-q", file, "--state", state, "-o", output, *options]
            assert not surprise.main(arguments, standalone_mode=False)
        return Path(output).read_text()


def assert_alike(texts, whole, options):
    expected = watched([whole], options)
    assert expected.count("\n") > 1
    assert watched(texts, options) == expected


def cuts(data, places):
    return sorted(data.draw(st.lists(st.sampled_from(places), min_size=1, max_size=3)))


@examples
@given(inputs(), st.data())
def test_a_file_that_grows_by_any_bytes(given_input, data):
    header, options, lines, _ = given_input
    whole = header + "".join(lines)
    ends = cuts(data, range(60)) + cuts(data, range(len(whole)))
    assert_alike([*(whole[:end] for end in sorted(ends)), whole], whole, options)


@examples
@given(inputs(), st.data())
def test_disjoint_pieces(given_input, data):
    header, options, lines, starts = given_input
    borders = pairwise([0, *cuts(data, starts), len(lines)])
    pieces = [header + "".join(lines[start:end]) for start, end in borders]
    assert_alike(pieces, header + "".join(lines), options)


@examples
@given(inputs(), st.data())
def test_overlapping_exports(given_input, data):
    header, options, lines, starts = given_input
    ends = [*cuts(data, range(len(lines))), len(lines)]
    firsts = [0, *(data.draw(st.sampled_from([at for at in starts if at <= end])) for end in ends)]
    exports = [header + "".join(lines[first:end]) for first, end in zip(firsts, ends, strict=False)]
    assert_alike(exports, header + "".join(lines), options)


@examples
@given(st.data())
def test_numbers_without_times_in_any_pieces(data):
    lines = [f"{value}\n" for value in noise(ROWS, [300])]
    borders = pairwise([0, *cuts(data, range(ROWS)), ROWS])
    assert_alike(["".join(lines[start:end]) for start, end in borders], "".join(lines), [])


@examples
@given(inputs(), st.data())
def test_nothing_that_is_written_depends_on_a_later_row(given_input, data):
    header, options, lines, _ = given_input
    end = data.draw(st.integers(len(lines) // 2, len(lines)))
    early = watched([header + "".join(lines[:end])], options)
    other = [line.replace(",5", ",9") for line in lines[end:]]
    for later in (lines[end:], other):
        assert watched([header + "".join(lines[:end] + later)], options).startswith(early)
