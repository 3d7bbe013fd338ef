"""Reading a series as it arrives. No row depends on later lines, or on how the bytes were cut."""

from surprise_cli.tables.stream.complaints import Complaints
from surprise_cli.tables.stream.form import Form, Rows
from surprise_cli.tables.stream.in_memory import rows_of
from surprise_cli.tables.stream.reader import Reader

__all__ = ["Complaints", "Form", "Reader", "Rows", "rows_of"]
