from datetime import datetime, timedelta, timezone
from itertools import pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli.algorithms.templates import stamps
from surprise_cli.kernels import masking
from tests.naive import masking as naive

PIECES = [
    *(b"a", b"word", b"ffffff", b"7", b"0", b" 200", b" 137", b" 503", b" GET /", b" status"),
    *(b" ", b" ", b"\t", b".", b":", b"=", b"/", b"@", b"~", b"-", b"[", b'"', b"\0", b"\n"),
    *(b"\xe7\x94\xa8", b"\xc3\xa9", b"\xff", b" 2024-01-02T03:04:05Z", b" HTTP/1.1"),
]


def scanned(text, forms=stamps.FORMS, longest=1000):
    content = np.frombuffer(text, np.uint8)
    return masking.shapes(content, masking.line_bounds(content), stamps.packed(forms), longest)


@settings(max_examples=300, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=30), st.sampled_from([9, 1000]))
def test_shapes_are_those_of_the_naive_twin(pieces, longest):
    text = b"# " + b"".join(pieces).replace(b"\n", b"\n# ")
    bounds = naive.line_bounds(text)
    assert masking.line_bounds(np.frombuffer(text, np.uint8)).tolist() == bounds
    shapes, cuts, _ = scanned(text, ("Y-M-D_C",), longest)
    lines = [text[a:b][:longest] for a, b in pairwise(bounds)]
    assert [bytes(shapes[a:b]) for a, b in pairwise(cuts)] == list(map(naive.shape, lines))


def test_line_bounds_grow_past_their_first_room():
    text = b"ab\n" * 3000
    assert masking.line_bounds(np.frombuffer(text, np.uint8)).tolist() == naive.line_bounds(text)


@settings(max_examples=100, deadline=None)
@given(
    st.datetimes(datetime(2002, 1, 1), datetime(2037, 1, 1)),
    st.integers(-48, 56),
    st.sampled_from(
        [
            "%Y-%m-%dT%H:%M:%S.%f%z",
            "%Y/%m/%d %H:%M:%S,%f",
            "%Y%m%dT%H%M%S",
            "[%d/%b/%Y:%H:%M:%S %z]",
            "%a, %d %b %Y %H:%M:%S",
            "%a %b %d %H:%M:%S.%f %Y",
            "%b %d, %Y %I:%M:%S %p",
            "%d.%m.%Y %H:%M:%S",
            "%y%m%d %H%M%S",
        ]
    ),
)
def test_a_stamp_is_read_as_strptime_reads_it(time, quarters, form):
    text = time.replace(tzinfo=timezone(timedelta(minutes=15 * quarters))).strftime(form)
    _, _, stamp = scanned(f"{text} up".encode())
    spelled, _ = stamps.iso_times(stamp, np.array([0]), None, "day-first")
    expected = datetime.strptime(text, form)
    assert datetime.fromisoformat(bytes(spelled).decode()).isoformat() == expected.isoformat()
