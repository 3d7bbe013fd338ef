"""Find what does not belong in time series and symbol sequences.

The Python API is `surprise_cli.stages`, with `surprise_cli.tables` to read and write its tables.
"""

__version__ = "0.1.0"
