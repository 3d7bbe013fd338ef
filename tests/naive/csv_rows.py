"""Lines of CSV cell by cell, with numbers as Arrow spells them, and the cells of rules."""

import re

import pyarrow as pa


def lines(table, ending="\n"):
    cells = zip(*(column.cast(pa.string()).to_pylist() for column in table.columns), strict=True)
    return "".join((",".join(map(_quoted, row)) or '""') + ending for row in cells).encode()


def rule_labels(cells):
    """The row, rule and length of each label, or else the first row that is misspelled."""
    found = []
    for row, cell in enumerate(cells):
        for label in cell.split(" ") if cell else []:
            if not re.fullmatch("[0-9]{1,10}:[0-9]{1,10}", label):
                return row
            found.append([row, *map(int, label.split(":"))])
    return found


def _quoted(cell):
    cell = cell or ""
    return '"' + cell.replace('"', '""') + '"' if set(cell) & set('",\r\n') else cell
