"""What a finding says, in plain words."""

import math
from collections.abc import Mapping
from typing import Any

from surprise_cli.errors import counted
from surprise_cli.escapes import one_line
from surprise_cli.plot.findings import Finding

_QUOTED = 160
_MOST_NAMED = 4

_OF_NUMBERS = {
    "spike": "a spike",
    "level": "an unusual level",
    "flat": "unusually flat",
    "noise": "unusually noisy",
    "amplitude": "swings of an unusual size",
    "shape": "an unusual shape",
    "relation": "out of step with the other columns",
}
_OF_TOKENS = {
    "new": "{word} was never seen before",
    "rare": "{word} is rare",
    "burst": "{word} came {observed}, where about {expected} was expected",
    "silence": "{word} came {observed}, where about {expected} was expected",
    "missing": "{word} is missing",
    "order": "{word} is in an unusual order",
    "extra": "{word} is not in the most similar normal series",
    "count": "{word} came {observed}, where about {expected} was expected",
}
_OF_A_WHOLE_LOG = "{count} messages, where about {expected} were expected"
_OF_LENGTH = "{count} steps, where about {expected} were expected"


def what_happened(finding: Finding) -> str:
    """Such as "130, where about 420 was expected"."""
    cells = finding.cells
    if finding.has_alarm_scale:
        return _of_tokens(finding) if "word" in cells else _of_numbers(finding)
    if cells.get("pattern"):
        return f"an occurrence of {_quoted(cells['pattern'])}"
    if cells.get("word") and None not in (cells.get("observed"), cells.get("expected")):
        seen, expected = _times(cells["observed"]), about(cells["expected"], cells["observed"])
        expected = "none" if expected == "0" else f"about {expected}"
        return f"{_quoted(cells['word'])} occurs {seen}, where {expected} was expected"
    if finding.distance is not None:
        where = f", most of all in {_listed(finding.columns)}" if finding.columns else ""
        return f"its nearest match is at a distance of {about(finding.distance, digits=3)}{where}"
    if (density := cells.get("density")) is not None:
        return f"covered by only {counted(density, 'rule')}" if density else "covered by no rule"
    return one_line(finding.note) or "a finding"


def kind_of_event(finding: Finding) -> str:
    """A word or two for a label, such as "drop"."""
    names = {("spike", "down"): "dip", ("level", "up"): "rise", ("level", "down"): "drop"}
    reason = finding.cells.get("reason") or ""
    plain = {"up": "rise", "down": "drop"}.get(finding.direction or "", "")
    return names.get((reason, finding.direction or ""), one_line(reason, 20) or plain)


def about(number: float, other: float | None = None, digits: int = 2) -> str:
    """`number` with few digits, but with enough to show how far it is from `other`."""
    if not math.isfinite(number):
        return str(number)
    slack = math.inf if other is None else abs(number - other) / 10 or math.inf
    while abs((rounded := float(f"{number:.{digits}g}")) - number) > slack and digits < 17:
        digits += 1
    if 1 <= abs(rounded) < 1e15:
        decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
        text = f"{rounded:,.{decimals}f}"
        return text.rstrip("0").rstrip(".") if decimals else text
    return f"{rounded + 0.0:.{digits}g}"


def _of_numbers(finding: Finding) -> str:
    observed, expected, columns = finding.observed, finding.expected, finding.columns
    others = f"; also {_listed(columns[1:])}" if columns[1:] else ""
    reason = finding.cells.get("reason") or ""
    if finding.direction and observed is not None and expected is not None:
        seen = about(observed, expected, digits=4 if abs(observed) < 1e4 else 6)
        said = f"{seen}, where about {about(expected, observed)} was expected"
        if columns:
            return f"{_name(columns[0])} was {said}{others}"
        is_told = reason in ("spike", "level") or reason not in _OF_NUMBERS
        return said if is_told else f"{_OF_NUMBERS[reason]}, with {said}"
    said = _OF_NUMBERS.get(reason, "unusual" if finding.score else "like the others")
    return f"{said} ({_listed(columns)})" if columns else said


def _of_tokens(finding: Finding) -> str:
    cells: Mapping[str, Any] = finding.cells
    reason, observed, expected = cells.get("reason"), finding.observed, finding.expected
    form = _OF_LENGTH if reason == "length" else _OF_TOKENS.get(reason or "", "{word} is unusual")
    if not cells["word"] and reason != "length":
        form = _OF_A_WHOLE_LOG if reason in ("burst", "silence") else "nothing in particular"
    if observed is None or expected is None:
        form = "{word} came at an unusual rate" if "{expected}" in form else form
        return form.format(word=_quoted(cells["word"]) if cells["word"] else "the messages")
    form = form if observed else form.replace("came {observed}", "never came")
    return (form if expected else form.replace("about {expected}", "none")).format(
        word=_quoted(cells["word"] or ""),
        observed=_times(observed),
        count=about(observed, digits=9),
        expected=about(expected, observed),
    )


def _times(count: float) -> str:
    return "once" if count == 1 else f"{about(count, digits=9)} times"


def _quoted(text: str) -> str:
    return f"“{one_line(text, _QUOTED)}”"


def _name(column: str) -> str:
    return one_line(column, 60)


def _listed(names: tuple[str, ...]) -> str:
    parts = [_name(name) for name in names[:_MOST_NAMED]]
    parts += [f"{len(names) - len(parts):,} more"] * (len(names) > len(parts))
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
