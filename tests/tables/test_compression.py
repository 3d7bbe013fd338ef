"""Every valid compressed stream is read whole, and what cannot fit in memory is refused."""

import bz2
import gzip
import io
import lzma
import struct
import tracemalloc

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import memory
from surprise_cli.errors import DataError
from surprise_cli.tables.content import compression
from surprise_cli.tables.logs.reading import read_log
from tests.running import sh
from tests.tables.saved_files import CSV, READ, parquet, read

TEXT = CSV.encode()
SKIPPED = struct.pack("<II", 0x184D2A53, 3) + b"abc"
PACKERS = {
    "gzip": gzip.compress,
    "bzip2": lambda content: bz2.compress(content, 1),
    "xz": lambda content: lzma.compress(content, preset=0),
    "zstd": lambda content: pa.compress(content, "zstd", asbytes=True),
}


def with_long_window(content):
    """A zstd frame of one raw block, which asks for a window of 1 GiB."""
    return b"\x28\xb5\x2f\xfd\0\xa0" + (len(content) << 3 | 1).to_bytes(3, "little") + content


STREAMS = {
    **{f"bzip2 -{size}": bz2.compress(TEXT, size) for size in range(1, 10)},
    **{
        f"{codec} in padded parts": pack(b"") + pack(TEXT[:99]) + bytes(8) + pack(TEXT[99:])
        for codec, pack in PACKERS.items()
    },
    "skippable frames": SKIPPED + PACKERS["zstd"](TEXT) + SKIPPED,
    "long window": with_long_window(TEXT),
}


@pytest.mark.parametrize("name", STREAMS)
def test_a_valid_stream_gives_the_table_and_the_log(name, tmp_path):
    assert read(tmp_path, STREAMS[name], max_gap=7200) == READ
    assert len(read_log(tmp_path / "file")) == CSV.count("\n")


def test_watch_reads_every_part(tmp_path):
    (tmp_path / "a").write_bytes(STREAMS["xz in padded parts"])
    assert sh(f"surprise watch --scores {tmp_path}/a").out.count(b"\n") == CSV.count("\n")


@settings(max_examples=60, deadline=None)
@given(
    st.sampled_from(list(PACKERS)),
    st.lists(st.binary(max_size=50), min_size=1, max_size=4),
    st.integers(1, 70),
)
def test_parts_are_joined_however_they_arrive_and_a_cut_is_refused(codec, parts, step):
    def unpacked(packed):
        stream = io.BytesIO(packed)
        return b"".join(compression.unpack(lambda _: stream.read(step), codec))

    packed = [PACKERS[codec](part) for part in parts]
    assert unpacked(b"".join(packed)) == b"".join(parts)
    with pytest.raises(DataError, match="cut short"):
        unpacked(b"".join(packed)[: -1 - step % (len(packed[-1]) - 1)])


@pytest.mark.parametrize("codec", PACKERS)
def test_a_damaged_later_part_is_not_taken_for_the_end(codec, tmp_path):
    with pytest.raises(DataError, match="damaged"):
        read(tmp_path, PACKERS[codec](TEXT) + b"?" + PACKERS[codec](TEXT)[1:])


@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(b"0\n" * (1 << 20)) * 15,
        lambda: parquet({"value": pa.nulls(6_000_000, pa.float64())}),
        lambda: parquet(
            {"note": pa.DictionaryArray.from_arrays(np.zeros(9000, "i4"), ["x" * 50_000])},
            store_schema=False,
        ),
    ],
    ids=["lines", "rows", "repeated text"],
)
def test_what_cannot_fit_is_refused_before_it_is_unpacked(make, tmp_path, monkeypatch):
    content = make()
    monkeypatch.setattr(memory, "limit", lambda: (100 << 20, "its cgroup allows"))
    tracemalloc.start()
    try:
        with pytest.raises(DataError, match=r"more memory than the 0\.1 GiB that its cgroup"):
            read(tmp_path, content)
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()


def test_ulimit_is_honored():
    run = sh("ulimit -d 2000000; surprise detect", stdin=gzip.compress(b"0\n" * (1 << 20)) * 20)
    assert run.status == 1 and "that ulimit -d allows" in run.err


@pytest.mark.parametrize(
    ("group", "files"),
    [
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": 1 << 20}),
        ("4:memory:/not/mounted", {"memory/memory.limit_in_bytes": 1 << 20}),
    ],
)
def test_the_limit_of_a_cgroup_above_is_honored(group, files, tmp_path):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": group}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert memory.limit(tmp_path) == (1 << 20, "its cgroup allows")
