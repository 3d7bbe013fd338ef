"""Lengths of time, as options spell them."""

import re

_UNITS = {"ms": 1e-3, "": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400, "w": 604800}


def duration(text: str) -> float:
    """The seconds in a text like `15m`."""
    parts = re.fullmatch(r"([0-9]+\.?[0-9]*) ?([a-z]*)", text.lower())
    if not parts or parts[2] not in _UNITS or not float(parts[1]):
        raise ValueError(f"{text!r} is no duration like 90s, 15m, 2h or 3d.")
    return float(parts[1]) * _UNITS[parts[2]]
