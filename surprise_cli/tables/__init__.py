"""Reading and writing the tables that pass between stages. docs/formats.md describes them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from surprise_cli.tables.kinds import Kind
    from surprise_cli.tables.kinds.building import from_symbols, from_values
    from surprise_cli.tables.logs.reading import read_log
    from surprise_cli.tables.objects.data import Data
    from surprise_cli.tables.objects.picking import pick
    from surprise_cli.tables.output.writing import write
    from surprise_cli.tables.reading import read

__all__ = ["Data", "Kind", "from_symbols", "from_values", "pick", "read", "read_log", "write"]

_HOMES = {
    "Data": "objects.data",
    "Kind": "kinds",
    "from_symbols": "kinds.building",
    "from_values": "kinds.building",
    "pick": "objects.picking",
    "read": "reading",
    "read_log": "logs.reading",
    "write": "output.writing",
}


def __getattr__(name: str) -> Any:
    # `surprise --help` needs the kinds, and must not wait for pyarrow.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
