"""What both the property tests and the fuzzer do with arbitrary bytes."""

import bz2
import gzip
import io
import lzma
import warnings
from contextlib import suppress
from datetime import timedelta

import numpy as np
import pyarrow as pa

from surprise_cli import plot, stages, tables
from surprise_cli.errors import SurpriseError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables import Kind
from surprise_cli.tables.output import writing
from tests.tables import exporting, saved_files

LAYOUTS = [
    (Kind.SERIES, {}),
    (Kind.SERIES, {"columns": ("1", "2"), "fill": "linear", "max_gap": 60.0}),
    (Kind.SERIES, {"by": "1", "decimal": ",", "header": False}),
    (Kind.SYMBOLS, {}),
    *((Kind.SYMBOLS, {"tokens": unit}) for unit in ("lines", "words", "chars")),
    (Kind.TRACK, {}),
    (Kind.GRAMMAR, {}),
    (Kind.TREE, {}),
    (Kind.LABELS, {}),
    (None, {}),
]
_LABELS = pa.table({"start": [1], "end": [5]})
_STAGES = {
    Kind.SERIES: [
        lambda table: stages.rra(stages.sequitur(stages.discretize(table, window=4))),
        lambda table: stages.discretize(table, method="slope"),
        lambda table: stages.discords(table, window=3, kth=2),
        stages.detect,
    ],
    Kind.SYMBOLS: [
        lambda table: stages.rules(stages.sequitur(table)),
        stages.repair,
        lambda table: stages.tarzan(table, reference=tables.from_symbols("abab"), length="all"),
        lambda table: stages.coreset(table, max_length=6, order=1, alpha=0.9, mismatches=1),
    ],
    Kind.TRACK: [stages.hilbert],
    Kind.GRAMMAR: [stages.rules, stages.density, stages.rra, stages.prune],
    Kind.TREE: [stages.words, lambda table: stages.tarzan(table, reference=table, length="all")],
    Kind.LABELS: [],
    None: [plot.as_text, lambda table: stages.evaluate(table, labels=_LABELS)],
}


def use(path, kind, layout):
    """Read a file and work on it. Anything but a result or one of our own errors is raised."""
    with (
        warnings.catch_warnings(action="ignore", category=SurpriseWarning),
        suppress(SurpriseError),
    ):
        table = tables.read(path, kind, **layout)
        for stage in _STAGES[kind]:
            with suppress(SurpriseError):
                stage(table)


def samples():
    """A small, sound file of each format, for changing at random."""
    import openpyxl

    values = np.round(np.sin(np.arange(40) * 0.8), 2)
    grammar = stages.sequitur(stages.discretize(tables.from_values(values), window=4))
    ours = [
        grammar,
        stages.density(grammar),
        stages.rra(grammar),
        stages.build_tree(tables.from_symbols("abracadabra")),
    ]
    streams = [io.BytesIO() for _ in range(2 * len(ours) + 2)]
    for at, table in enumerate(ours):
        writing.pour([table], streams[2 * at], "csv")
        writing.pour([table], streams[2 * at + 1], "parquet")
    np.save(streams[-2], values)
    book = openpyxl.Workbook()
    for value in values:
        book.active.append([value])
    book.save(streams[-1])
    texts = [
        "Title\ntime;kW\n"
        + "".join(f"{day}.01.2026 10:00;1.2{day:02},5\n" for day in range(1, 20)),
        "".join(f"{value}\n" for value in values),
        'series,symbol\np,a\np,"b,c"\nq,a\np,a\n',
        '{"time": "2026-01-01", "v": 1}\n{"time": "2026-01-02", "v": null}\n',
        ">a\nACGTNACGT\n>b\nacgtacgt\n",
        '<?xml version="1.0"?><gpx><trkpt lat="1" lon="2"><time>1</time></trkpt></gpx>',
        "file,start,end\na,1,2\n",
        *(write(exporting.STAMPS[:14], values[:14].tolist()) for write in exporting.WRITERS),
    ]
    texts.append('%CPU,"a\nb"\n1,"# c\n""d"""\n2,e\n3,"f\n"\n')
    return [*(one.getvalue() for one in streams), *map(str.encode, texts), *_packed_and_typed()]


def _packed_and_typed():
    text = "symbol\nшлюз\nщит\nшлюз\n"
    cells = {"took": [timedelta(hours=20 * at) for at in range(4)], "v": [1, 3, "=B2", 2]}
    period = {"ARROW:extension:name": "pandas.period", "ARROW:extension:metadata": '{"freq":"M"}'}
    schema = pa.schema([pa.field("p", pa.int64(), metadata=period), ("took", pa.duration("s"))])
    return [
        *(pack(text.encode()) * 2 for pack in (gzip.compress, bz2.compress, lzma.compress)),
        pa.compress(text.encode(), "zstd", asbytes=True),
        text.encode("cp1251"),
        text.encode() + b"\xe9",
        saved_files.parquet(pa.table([[1, 2, 3], [5, 4, 6]], schema=schema)),
        saved_files.rewritten(
            saved_files.workbook(cells, lambda book: book.active.merge_cells("B2:B3"))
        ),
    ]
