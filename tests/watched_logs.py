"""Logs for the tests of `watch` on tokens: a dull cycle, with errors that no detector can miss."""

import tempfile
from datetime import timedelta
from pathlib import Path

import pyarrow as pa

from surprise_cli.cli import surprise
from tests.watched import START

CYCLE = ["open", "read", "write", "close"]


def symbols(rows=800, errors=(400, 700)):
    return [f"error{row}" if row in errors else CYCLE[row % 4] for row in range(rows)]


def stamp(second):
    return f"{START + timedelta(seconds=second):%Y-%m-%d %H:%M:%S}"


def log(tokens, seconds=None):
    """As `templates` writes it, by default with three rows in each second."""
    seconds = seconds or [row // 3 for row in range(len(tokens))]
    return pa.table(
        {
            "time": list(map(stamp, seconds)),
            "symbol": tokens,
            "line": range(1, len(tokens) + 1),
            "template": [one and f'{one} "<*>", done' for one in tokens],
        }
    )


def watched(texts, *options, fails=False):
    """What the command writes over several runs in this process, one for each input."""
    with tempfile.TemporaryDirectory() as folder:
        file, state, output = (f"{folder}/{name}" for name in ("in", "state", "out.csv"))
        for number, text in enumerate(texts, 1):
            Path(file).write_bytes(text.encode() if isinstance(text, str) else text)
            arguments = ["watch", "-q", file, "--state", state, "-o", output, *map(str, options)]
            status = surprise.main(arguments, standalone_mode=False)
            assert bool(status) == (fails and number == len(texts))
        return "" if fails else Path(output).read_text()
