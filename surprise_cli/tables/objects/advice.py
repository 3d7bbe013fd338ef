"""Messages are written for the command line. For a frame, their advice has to name Python."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from surprise_cli import report
from surprise_cli.errors import THIS_COMMAND, DataError

_PICKS = {
    "-c": "columns=...",
    "--lat and --lon": "lat=..., lon=...",
    "--fill linear": 'fill="linear"',
    "--fill-limit": "fill_limit=...",
    "--max-gap": "max_gap=...",
    "--jointly": "jointly=True",
    **{f"--{name}": f"{name}=..." for name in ("time", "by", "fill", "lat", "lon")},
}
# A user's own text stands in quotes, and is left alone.
_ADVICE = re.compile(
    rf'"[^"]*"|(?<![\w-])(?P<option>{"|".join(_PICKS)})(?![\w-])|surprise (?P<command>resample)'
)
_PIPELINE = re.compile(rf" Try(?P<tokens>[^:]*):\n  \.\.\. \| (?P<steps>.*) \| {THIS_COMMAND}$")


def for_python(message: str) -> str:
    """The message with `tables.pick` for each input option, and stages for a pipeline."""
    return _ADVICE.sub(_in_python, _PIPELINE.sub(_as_calls, message))


@contextmanager
def worded_for_python() -> Iterator[None]:
    """Reword the reports and the `DataError` of the block."""
    try:
        with report.heard_by(_Rewording()):
            yield
    except DataError as error:
        error.complaint = for_python(error.complaint)
        error.args = error.complaint, error.place
        raise


class _Rewording(report.Relay):
    def hear(self, level: report.Level, message: str) -> None:
        super().hear(level, for_python(message))


def _in_python(found: re.Match[str]) -> str:
    if found["option"]:
        return f"tables.pick(data, {_PICKS[found['option']]})"
    return f"stages.{found['command']}" if found["command"] else found[0]


def _as_calls(found: re.Match[str]) -> str:
    call = "data"
    for step in found["steps"].split(" | "):
        call = f"stages.{step.removeprefix('surprise ').replace('-', '_')}({call})"
    tokens = " If it holds tokens, pass them as strings, or name their column with -c."
    return f" Pass {call}.{tokens if found['tokens'] else ''}"
