"""Plain text gives the same tokens in a stream as in a file, however its bytes are cut."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli import limits
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables.formats import plain
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.stream import Complaints, TextReader


def tokens(chunks, unit, ends=True):
    reader = TextReader(Layout(tokens=unit), None, Complaints())
    batches = [rows for chunk in chunks for rows in reader.feed(chunk)]
    batches += reader.finish(may_grow=False) if ends else []
    return [symbol for rows in batches for symbol in rows.symbol.to_pylist()]


@given(
    st.lists(st.sampled_from([*'aé€𝄞 \t\u00a0\n#,"', "\r\n"])),
    st.sampled_from(["lines", "words", "chars"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.lists(st.integers(0, 60), max_size=6),
)
def test_the_tokens_are_those_of_the_other_commands(pieces, unit, encoding, cuts):
    text = "".join(["x", *pieces, "y"])
    content = text.encode(encoding)
    chunks = [content[a:b] for a, b in pairwise([0, *sorted(cuts), None])]
    whole = plain.read_text(bytearray(text.encode()), unit).table["symbol"].to_pylist()
    assert tokens(chunks, unit) == whole


@pytest.mark.parametrize(("unit", "expected"), [("words", ["ab"]), ("chars", [*"ab c"])])
def test_a_token_does_not_wait_for_the_end_of_its_line(unit, expected):
    assert tokens([b"ab c"], unit, ends=False) == expected


def test_only_a_token_is_limited_in_length():
    line = b"word " * (limits.LINE // 4)
    assert len(tokens([line], "words")) == limits.LINE // 4
    with pytest.warns(SurpriseWarning, match="longer than 1 MiB"):
        assert tokens([line, b"\nnext\n"], "lines") == ["next"]


def test_bytes_that_are_no_text_keep_their_line():
    with pytest.warns(SurpriseWarning, match="not utf-8"):
        assert tokens([b"caf\xe9\nok\n"], "lines") == ["caf\ufffd", "ok"]
