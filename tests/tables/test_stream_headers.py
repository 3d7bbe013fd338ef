"""The quick test for lines that are no rows misses none that the regular expression finds."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli.tables import columns
from surprise_cli.tables.stream import Form, headers
from surprise_cli.tables.stream.values import matching

PIECES = [
    "1",
    "2.5",
    ",",
    " ",
    "\t",
    "#",
    "%",
    "//",
    "==> ",
    "\0",
    '"',
    "Time",
    "KW",
    "\u212aw",
    "é",
]
lines = st.lists(st.sampled_from(PIECES), max_size=4).map(lambda some: "".join(some) + "\n")
forms = st.builds(
    Form,
    values=st.just(("kW",)),
    syntax=st.sampled_from(["delimited", "json"]),
    header=st.sampled_from([("time", "kW"), ("kW",), ("\u212aW",), ('"kW',), ("", "")]),
    titles=st.sampled_from([(), ("2.5",)]),
    values_at=st.just((0,)),
)


@given(st.lists(lines, max_size=3), forms)
def test_the_suspects_are_those_of_the_regular_expression(some, form):
    text = columns.texts(["# cut off\n", *some])[1:]
    expected = np.flatnonzero(matching(text, headers._pattern_of_suspects(form))).tolist()
    assert headers.suspects(text, form) == expected
