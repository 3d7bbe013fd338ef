"""Reading rows as they arrive. No row depends on later lines, or on how the bytes were cut."""

from surprise_cli.tables.stream.complaints import Complaints
from surprise_cli.tables.stream.form import Form, Rows, TokenRows
from surprise_cli.tables.stream.in_memory import rows_of
from surprise_cli.tables.stream.reader import Reader
from surprise_cli.tables.stream.text import TextReader

__all__ = ["Complaints", "Form", "Reader", "Rows", "TextReader", "TokenRows", "rows_of"]
