"""A message as words and what stands between them, with its plain variables masked."""

import re
from functools import lru_cache

from surprise_cli import limits
from surprise_cli.algorithms.templates import vocabulary
from surprise_cli.escapes import harmless

TIME, VARIABLE, STATUS = "\x01", "\x02", "\x03"
"""What `masking.shapes` writes for a time stamp, a variable and an HTTP status."""
WILDCARD = "<*>"

Parts = tuple[str, ...]
"""A message cut up: words at the odd places, and before and after each what separates them."""

_V = VARIABLE
_DAY_OR_MONTH = "(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun|Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_UNIT = "|".join(sorted(vocabulary.UNITS))
_HEX = "[a-fA-F]{1,4}"
# Each of these is one variable. They start with the variable where they can, which is faster.
_AFTER_VARIABLE = re.compile(
    rf"{_V}(?: (?:{_UNIT})\b(?![=/-])|(?:::?{_HEX}\b)+| (?:UTC|GMT|[A-Z]{{1,2}}[SD]T|AM|PM)\b)"
)
_BEFORE_VARIABLE = re.compile(
    rf"(?:\b(?:(?:{_DAY_OR_MONTH},? ){{1,2}}|(?:[a-fA-F]{{2}}:){{1,7}}|(?:https?|file|[A-Z]):)"
    rf"|<(?={_V}(?!>))|::){_V}"
)
_RUN = re.compile(rf"{_V}(?:[ ,:;.|*-]*+{_V}| ?\({_V}?\)| ?\[{_V}?\])+")
_DOTTED = re.compile(r"(?<![\w.-])[a-z][a-z-]*+(?:\.[a-z][\w-]*+)++(?!\()")
_ACCOUNT = re.compile(r"((?:\b(?:for|by|as|of) user |user=|username=))([^\W\d][\w.-]*+)")
_WORD = rf"[^\s=:,;()\[\]{{}}<>\"'`|.{_V}]++"
_WORDS = re.compile(rf"({_V}|{_WORD}(?:[.']{_WORD})*+)")
_QUOTED = re.compile(r"""(?<![\w"'])(["'])([^"']{1,80}+)\1(?!\w)""")
_LETTERS = re.compile("[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[1-5]xx")
# A spreadsheet would run a cell that starts with one of these.
_FORMULA_MARKS = "=+-@ "


def masked(level: str, message: str) -> str:
    """Both, with one variable for each date, amount, address, or run of variables."""
    text = (
        " ".join(f"{level} {message}"[: limits.MESSAGE].split())
        .replace(WILDCARD, _V)
        .replace(TIME, _V)
    )
    if "." in text:
        text = _DOTTED.sub(_unless_host, text)
    if "user" in text:
        text = _ACCOUNT.sub(lambda found: found[0] if matters(found[2]) else found[1] + _V, text)
    if _V in text:
        text = collapsed(_BEFORE_VARIABLE.sub(_V, _AFTER_VARIABLE.sub(_V, text)))
    if not text.replace(_V, "").isprintable():
        text = _V.join(map(harmless, text.split(_V)))
    return text.lstrip(_FORMULA_MARKS) or _V


def collapsed(text: str) -> str:
    """The text with one variable for each run of them, so that a list may have any length."""
    return _RUN.sub(_V, _RUN.sub(_V, text))


def cut(text: str) -> Parts:
    """A short quotation is one word, unless it says how something went."""
    if '"' not in text and "'" not in text:
        return tuple(_WORDS.split(text))
    parts, done = [""], 0
    for quote in _QUOTED.finditer(text):
        if not matters(quote[2]):
            before = _WORDS.split(text[done : quote.start(2)])
            parts[-1] += before[0]
            parts += [*before[1:], quote[2], ""]
            done = quote.end(2)
    return (*parts[:-1], *_WORDS.split(text[done:]))


@lru_cache(maxsize=1 << 16)
def matters(word: str) -> bool:
    """Whether a word, or a part of it as in `LINK_DOWN`, says what was done or how it went."""
    if word.lower() in vocabulary.OUTCOMES or word.partition(" ")[0] in vocabulary.METHODS:
        return True
    return not (word.isalpha() and word.islower()) and _has_outcome(word)


def may_vary(parts: Parts, at: int) -> bool:
    """Whether the word at this place could be a name. One that looks like a verb needs a cue."""
    word = parts[at]
    if word == _V:
        return True
    if matters(word) or word.isdigit():
        return False
    before = parts[at - 2].lower() if at > 1 else ""
    if is_named(parts, at) or before in vocabulary.PREPOSITIONS - {"is", "was"}:
        return True
    is_first = not before or (at == 3 and is_level(before))
    return not is_first and not (len(word) > 5 and word.lower().endswith(("ed", "ing")))


def is_named(parts: Parts, at: int) -> bool:
    """Whether the word at this place follows one like "user" or "host"."""
    return at > 1 and parts[at - 2].lower() in vocabulary.NAME_KEYS


def is_value(parts: Parts, at: int) -> bool:
    """Whether the word at this place is quoted, or is the value in `key=value`."""
    return parts[at - 1].rstrip().endswith("=") or parts[at - 1].endswith(('"', "'"))


def is_level(word: str) -> bool:
    return len(word) == 1 or word.lower() in vocabulary.LEVELS


def fixed_words(parts: Parts) -> int:
    """How many words of a template are neither variables nor its level."""
    words = parts[1::2]
    return len(words) - words.count(_V) - bool(words and words[0] != _V and is_level(words[0]))


def _has_outcome(word: str) -> bool:
    """Only the last part of a compound counts, so that `ErrorPageCache` can be a name."""
    parts = _LETTERS.findall(word)
    return any(part.lower() in vocabulary.OUTCOMES for part in parts[0 if " " in word else -1 :])


def _unless_host(found: re.Match[str]) -> str:
    first, *middle, last = found[0].split(".")
    is_host = not vocabulary.TOP_DOMAINS.isdisjoint((first, last)) or (middle and len(last) == 2)
    has_port = found.string.startswith(f":{_V}", found.end())
    is_event = matters(last) and last not in vocabulary.TOP_DOMAINS
    return _V if (is_host or has_port) and not is_event else found[0]
