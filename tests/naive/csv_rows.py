"""Lines of CSV cell by cell, with numbers as Arrow spells them."""

import pyarrow as pa


def lines(table, ending="\n"):
    cells = zip(*(column.cast(pa.string()).to_pylist() for column in table.columns), strict=True)
    return "".join((",".join(map(_quoted, row)) or '""') + ending for row in cells).encode()


def _quoted(cell):
    cell = cell or ""
    return '"' + cell.replace('"', '""') + '"' if set(cell) & set('",\r\n') else cell
