"""Tables about series that lie elsewhere: labels and findings, and which series each row means."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import report
from surprise_cli.arrays import Spans
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells import converting
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.kinds import series
from surprise_cli.tables.kinds.wide import SEPARATOR

_ENDING = re.compile(
    r"(?i)(\.(csv|tsv|txt|parquet|jsonl?|npy|xlsx|fasta|fa|fas|fna|faa|gz|zst|bz2))+(?=:|$)"
)


def conform_labels(sheet: Sheet, by: str | None) -> pa.Table:
    """`[series,] start, end [, rows] [, window] [, columns]`.

    A file and a series are named `file:series`.
    """
    found = {name: sheet.named(name) for name in ("start", "end", "rows")}
    if found["start"] is None or found["end"] is None:
        raise DataError(f'labels need the columns "start" and "end", but it has {sheet.listed()}.')
    table = series_column(sheet, by)
    table |= {
        name: converting.counts(sheet, at)
        for name in ("start", "end", "rows")
        if (at := found[name]) is not None
    }
    try:
        if (at := sheet.named("window")) is not None:
            table["window"] = converting.counts(sheet, at)
    except DataError:  # The name is a common one, and the labels are of use without the column.
        report.warn('its column "window" does not hold numbers of samples, and is ignored.')
    if (at := sheet.named("columns")) is not None:
        table["columns"] = converting.text(sheet, at)
    return pa.table(table)


def series_column(sheet: Sheet, by: str | None) -> dict[str, columns.Column]:
    """The column `series`, from those that name a file and a series. Empty if there is neither."""
    owners = sheet.named("file"), sheet.named("series", *filter(None, [by]))
    parts = [pc.utf8_trim_whitespace(converting.text(sheet, at)) for at in owners if at is not None]
    return {"series": pc.binary_join_element_wise(*parts, columns.text(":"))} if parts else {}


def responsible(cell: str | None) -> list[str]:
    """The names in a cell of `columns` of findings or scores, the most responsible first."""
    return [name for name in (cell or "").split(SEPARATOR) if name]


def labelled_columns(cell: str | None, known: Collection[str]) -> set[str]:
    """The names in a label's `columns`, which are separated by `;` or else by spaces.

    "flow rate" is one name if it is among the `known` names, and two if not.
    """
    text = (cell or "").strip()
    if SEPARATOR in text or text in known:
        return {name.strip() for name in text.split(SEPARATOR)} - {""}
    return set(text.split())


def spans_in(table: pa.Table) -> Spans:
    """The columns `start` and `end`, which have to make spans."""
    spans = Spans(columns.integers(table["start"]), columns.integers(table["end"]))
    if (wrong := (spans.start < 0) | (spans.end <= spans.start)).any():
        raise DataError(
            '"start" must be 0 or more, and "end" must be greater than "start".',
            f"row {wrong.argmax()}",
        )
    return spans


def by_name(table: pa.Table) -> dict[str | None, pa.Table]:
    """Each series that has rows, under its name, which is `None` if the table names none."""
    return (
        {series.name_of(part): part for part in series.split(table) if len(part)}
        if len(table)
        else {}
    )


def matched(ours: Collection[str | None], theirs: Collection[str | None]) -> dict[str, str]:
    """For each of our names, the one of theirs that means the same series, if that is beyond doubt.

    A file may be named with other folders or another ending, and a series with or without its file.
    """
    pairs: dict[str, str] = {}
    for spellings in (_itself, _tails, _without_ending, _inner):
        taken = set(pairs.values())
        known = defaultdict(set)
        for other in filter(None, theirs):
            for key in spellings(other) if other not in taken else ():
                known[key].add(other)
        fitting = {
            name: {
                other
                for key in spellings(name)
                for other in known[key]
                if _may_be(name, other, spellings)
            }
            for name in filter(None, ours)
            if name not in pairs
        }
        claims = Counter(other for others in fitting.values() for other in others)
        pairs |= {
            name: other
            for name, others in fitting.items()
            for other in others
            if len(others) == claims[other] == 1
        }
    return pairs


def by_file(names: Collection[str | None]) -> dict[str, dict[str, str]]:
    """For whatever stands before a ":" and so may be a file, its series and their whole names."""
    files: dict[str, dict[str, str]] = defaultdict(dict)
    for name in filter(None, names):
        for inner in _inner(name)[1:]:
            files[name.removesuffix(f":{inner}")][inner] = name
    return dict(files)


def _may_be(name: str, other: str, spellings: Callable[[str], list[str]]) -> bool:
    """Two names that each have folders, or each a file, must agree in those too."""
    if spellings in (_tails, _inner):
        return name in spellings(other) or other in spellings(name)
    return spellings is _itself or "/" not in _file(name) or "/" not in _file(other)


def _itself(name: str) -> list[str]:
    return [name]


def _tails(name: str) -> list[str]:
    parts = name.split("/")
    return ["/".join(parts[at:]) for at in range(len(parts))]


def _inner(name: str) -> list[str]:
    """A series may have a ":" in its own name, as `chr1:100-200` has."""
    parts = name.split(":")
    return [":".join(parts[at:]) for at in range(len(parts))]


def _file(name: str) -> str:
    """The name without the series within the file, whose "/" would not be that of a folder."""
    ends = [ending.end() for ending in _ENDING.finditer(name)]
    return name[: ends[-1]] if ends else re.sub(r":[^/\\].*", "", name)


def _without_ending(name: str) -> list[str]:
    return [_ENDING.sub("", name[_file(name).rfind("/") + 1 :])]
