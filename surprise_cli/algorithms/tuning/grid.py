"""The settings that are worth a trial, the most promising first."""

from collections.abc import Mapping

from surprise_cli.algorithms.words import Setting

# The orders go by how often each setting finds the anomaly on the UCR archive.
_SAX_WINDOWS = (128, 64, 181, 91, 256, 45, 32, 362, 23, 16, 11, 8, 4)
_GRAMMAR_WORDS = ((4, 4), (6, 6), (6, 3), (4, 7), (3, 6), (5, 5), (8, 3), (3, 12), (8, 5), (12, 3))
_TARZAN_WORDS = ((4, 4), (3, 6), (6, 3), (4, 7), (3, 12), (5, 5), (8, 3), (6, 6), (8, 5), (12, 3))
_LETTER_WINDOWS = (3, 10, 30, 5, 16, 55, 100, 2, 7, 181)
_LETTER_ALPHABETS = (3, 2, 4, 8, 6, 12)

# The settings times the samples come to 2 million, with 20 settings at least and 100 at most.
_SAMPLES_IN_ALL, _LEAST_SETTINGS, _MOST_SETTINGS = 2_000_000, 20, 100
_MOST_WINDOWS = 10
# A window is tried only if the series is this many times as long.
_MIN_WINDOWS = 6


def grid(
    defaults: Mapping[str, int],
    window: int | None,
    paa: int | None,
    alphabet: int | None,
    samples: int,
    longest: int,
    has_reference: bool,
) -> list[Setting]:
    """Settings that keep what is given. `defaults` has each allowed method and its usual window.

    No window is longer than `longest`, the longest stretch without a gap.
    """
    limit = min(samples // _MIN_WINDOWS, longest)

    def windows(method: str) -> list[int]:
        others = _SAX_WINDOWS if method == "sax" else _LETTER_WINDOWS
        fitting = (length for length in others if (paa or 2) <= length <= limit)
        unique = list(dict.fromkeys([defaults[method], *fitting]))
        return [window] if window else unique[: _MOST_WINDOWS // (2 if len(defaults) > 1 else 1)]

    if "sax" in defaults:
        settings = [
            Setting("sax", length, paa or min(letters, length), alphabet or size)
            for letters, size in (_TARZAN_WORDS if has_reference else _GRAMMAR_WORDS)
            for length in windows("sax")
        ]
    else:
        settings = [
            Setting(method, length, None, alphabet or size)
            for size in _LETTER_ALPHABETS
            for method in defaults
            for length in windows(method)
        ]
    count = min(max(_SAMPLES_IN_ALL // samples, _LEAST_SETTINGS), _MOST_SETTINGS)
    return list(dict.fromkeys(settings))[:count]
