import warnings

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import stages, tables
from surprise_cli.report import SurpriseWarning
from tests.tables import any_bytes

SAMPLES = any_bytes.samples()
PIECES = [
    *(bytes([byte]) for byte in b',;\t |\n\r"#-+.:eE0129a\x00\xff'),
    b"NA",
    b"1e999",
    b"99999999999999999999",
    b"2026-01-01",
    b"value",
    b"symbol",
    b"series",
]
noise = st.binary(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join)


@st.composite
def damaged(draw):
    content = bytearray(draw(st.sampled_from(SAMPLES)))
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.integers(0, len(content)))
        content[at : at + draw(st.sampled_from([0, 1, 1, 2, 9999]))] = draw(
            st.sampled_from([b"", *PIECES])
        )
    return bytes(content)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("any")


@pytest.mark.parametrize(("kind", "layout"), any_bytes.LAYOUTS, ids=str)
@given(content=noise | damaged())
@settings(max_examples=150)
def test_any_bytes_give_a_result_or_a_clear_error(content, kind, layout, folder):
    (folder / "file").write_bytes(content)
    any_bytes.use(folder / "file", kind, layout)


texts = st.text(
    st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=5
) | st.sampled_from(
    ["NA", "nan", "007", "7", " ", '"', "a,b", "# c", "x\r\ny", "\r", "value", "=1+1", "日本"]
)
numbers = st.floats(-1e150, 1e150) | st.none()


@pytest.mark.parametrize("name", ["t.csv", "t.parquet", "t.csv.gz", "t.csv.zst"])
@given(
    rows=st.lists(
        st.tuples(st.sampled_from(["a", "007", "b, c"]), texts, numbers, texts),
        min_size=1,
        max_size=20,
    )
)
def test_any_tokens_survive_every_stage(rows, name, folder):
    rows.sort(key=lambda row: row[0])
    columns = dict(zip(["series", "time", "value", "symbol"], zip(*rows, strict=True), strict=True))
    table = pa.table({**columns, "value": pa.array(columns["value"], pa.float64())})
    for stage in (stages.build_tree, stages.sequitur):
        table = stage(table)
        tables.write(table, folder / name)
        table = tables.read(folder / name)
        assert list(zip(*(table[own].to_pylist() for own in columns), strict=True)) == rows


@given(st.lists(numbers, min_size=1, max_size=30).map(lambda values: [0.5, *values]))
def test_any_series_survives(folder, values):
    tables.write(tables.from_values(np.array(values, dtype=float)), folder / "s.csv")
    with warnings.catch_warnings(action="ignore", category=SurpriseWarning):
        assert tables.read(folder / "s.csv")["value"].to_pylist() == values
