"""Tokens in plain text and in FASTA."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import memory, report
from surprise_cli.arrays import ByteArray, CodeArray
from surprise_cli.choices import Unit
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet

is_fasta = re.compile(rb"\s*+(?:;[^\n]*+\s++)*+(?:>[^\n]*+\s++)++[-A-Za-z*. \t]++\r?(?:\n|$)").match

_NUCLEOTIDES = b"ACGTUN"
# Proteins use these letters too, for about a third of their length.
_NUCLEIC_SHARE = 0.9


def read_text(text: bytearray, unit: Unit) -> Sheet:
    """A blank line is a gap among lines. Line ends are no characters."""
    if unit == "chars":
        joined = text.translate(None, b"\r\n")
        memory.require(0, len(joined) if joined.isascii() else len(joined) // 4, ["symbol"])
        if joined.isascii():
            return Sheet(pa.table({"symbol": _characters(np.frombuffer(joined, np.uint8))}))
        points = np.frombuffer(joined.decode().encode("utf-32-le"), np.int32)
        return Sheet(pa.table({"symbol": _characters(points)}))
    stripped = text.strip() if unit == "words" else text.replace(b"\r\n", b"\n").rstrip(b"\n")
    whole = columns.one_cell(stripped)
    pieces = pc.utf8_split_whitespace(whole) if unit == "words" else pc.split_pattern(whole, "\n")
    symbols = pc.dictionary_encode(pieces.flatten())
    columns.check_lengths(symbols.dictionary)
    return Sheet(pa.table({"symbol": symbols.cast(columns.CODED)}))


def read_fasta(text: bytearray) -> Sheet:
    """Each record is a series, named by the first word of its title."""
    names: list[str] = []
    sequences, seen = [], Counter[str]()
    for record in (b"\n" + re.sub(rb"(?m)^;.*", b"", text).lstrip()).split(b"\n>")[1:]:
        title, _, lines = record.partition(b"\n")
        name = next(iter(title.decode().split()), str(len(names) + 1))
        letters = lines.translate(None, b" \t\r\n").upper()
        if stray := re.search(rb"[^-A-Z*.]", letters):
            found = letters[stray.start() :].decode()[0]
            raise DataError(
                f"{quoted(found)} is not a valid letter in a FASTA sequence.",
                f"record {quoted(name)}",
            )
        if not letters:
            report.warn(f"record {quoted(name)} is empty.")
            continue
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} {seen[name]}")
        sequences.append(letters)
    letters = b"".join(sequences)
    memory.require(0, len(letters), ["symbol"])
    residues = letters.translate(None, b"-.*")
    is_nucleic = len(residues.translate(None, _NUCLEOTIDES)) <= (1 - _NUCLEIC_SHARE) * len(residues)
    gaps = b"-.N" if is_nucleic else b"-."
    points = np.frombuffer(letters.translate(bytes.maketrans(gaps, bytes(len(gaps)))), np.uint8)
    series = np.repeat(np.arange(len(names), dtype=np.int32), list(map(len, sequences)))
    return Sheet(
        pa.table(
            {"series": columns.coded(series, columns.texts(names)), "symbol": _characters(points)}
        )
    )


def _characters(points: ByteArray | CodeArray) -> pa.Array:
    """A column of the characters with these code points, where 0 is a gap."""
    seen = np.zeros(int(points.max(initial=0)) + 1, dtype=np.bool_)
    seen[points] = True
    seen[0] = False
    codes: CodeArray = (np.cumsum(seen, dtype=np.int32) - 1)[points]
    return columns.coded(codes, columns.texts(list(map(chr, np.flatnonzero(seen)))))
