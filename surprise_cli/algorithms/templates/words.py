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
    rf"(?:(?<![\w-])(?:(?:{_DAY_OR_MONTH},? ){{1,2}}|(?:[a-fA-F]{{2}}:){{1,7}}"
    r"|(?:https?|s?ftp|wss?|tcp|file|[A-Z]):|(?<!\.)\.\.?)"
    rf"|<(?={_V}(?!>))|::){_V}"
)
_RUN = re.compile(rf"{_V}(?:[ ,:;.|*-]*+{_V}| ?\({_V}?\)| ?\[{_V}?\])+")
_FIRST_VARIABLE = re.compile(f"^([A-Z]+ )?{_V}:? ")
_DOTTED = re.compile(r"(?<![\w.-])[A-Za-z][\w-]*+(?:\.[A-Za-z][\w-]*+)++(?!\()")
_ACCOUNT = re.compile(
    rf"(\b(?:for|by|as|of) user |user=|username=|(?:[Uu]ser|\bfor) (?=[\w.-]++ from {_V}))"
    r"([^\W\d][\w.-]*+)"
)
_WORD = rf"[^\s=:,;()\[\]{{}}<>\"'`|.{_V}]++"
_WORDS = re.compile(rf"({_V}|{_WORD}(?:[.']{_WORD})*+)")
_QUOTED = re.compile(r"""(?<![\w"'])(["'])([^"']{1,80}+)\1(?!\w)""")
_LETTERS = re.compile("[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[1-5]xx")
_OUTCOMES_IN_COMPOUNDS = vocabulary.OUTCOMES - {"info", "information", "trace", "debug"}
_BEFORE_VALUE = ("=", "= ", '"', "'")
# Words in one item of a list.
_LONGEST_ITEM = 4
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
    if "user" in text or " from " in text:
        text = _ACCOUNT.sub(_unless_account, text)
    if _V in text:
        text = collapsed(_BEFORE_VARIABLE.sub(_V, _AFTER_VARIABLE.sub(_V, text)))
    if text.count(_V) > 1:
        text = _without_repeats(text)
    if not text.replace(_V, "").isprintable():
        text = _V.join(map(harmless, text.split(_V)))
    return text.lstrip(_FORMULA_MARKS) or _V


def collapsed(text: str) -> str:
    """The text with one variable for each run of them, so that a list may have any length."""
    return _RUN.sub(_V, _RUN.sub(_V, text))


def without_first_variable(text: str) -> str:
    """A variable that starts a message cannot be told from one that ends the header."""
    return _FIRST_VARIABLE.sub(r"\1", text)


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
    """Whether the word at this place could be a name. A first or a last one may be the verb."""
    word = parts[at]
    if word == _V:
        return True
    is_key = parts[at + 1].startswith("=")
    if is_key or matters(word) or word.isdigit():
        return False
    if is_named(parts, at):
        return True
    before = parts[at - 2].lower() if at > 1 else ""
    if looks_like_state(word) and at + 2 == len(parts):
        return before in vocabulary.BEFORE_NAMES or is_value(parts[at - 1])
    if is_first(parts, at):
        is_before_verb = at + 2 < len(parts) and parts[at + 1] == " " and _is_verb(parts[at + 2])
        return is_before_verb and not looks_like_state(word)
    return True


def is_first(parts: Parts, at: int) -> bool:
    """Whether no word but a level stands before this place."""
    return at == 1 or (at == 3 and is_level(parts[1]))


def looks_like_state(word: str) -> bool:
    """Whether a word is like "paused", "draining" or "ASSIGNED"."""
    return (len(word) > 5 and word.endswith(("ed", "ing"))) or (len(word) > 2 and word.isupper())


def is_named(parts: Parts, at: int) -> bool:
    """Whether the word at this place follows one like "user" or "host"."""
    return at > 1 and parts[at - 2].lower() in vocabulary.NAME_KEYS


def is_value(separator: str) -> bool:
    """Whether the word after a separator is quoted, or is the value in `key=value`."""
    return separator.endswith(_BEFORE_VALUE)


def cued_places(parts: Parts) -> list[int]:
    """The places of the words that are named or are values."""
    return [
        at
        for at in range(3, len(parts), 2)
        if parts[at - 1].endswith(_BEFORE_VALUE) or parts[at - 2].lower() in vocabulary.NAME_KEYS
    ]


def is_host(name: str) -> bool:
    """Whether a dotted name is like that of a host, a package or a short file name."""
    first, last = name.partition(".")[0], name.rpartition(".")[2]
    if last in vocabulary.TOP_DOMAINS:
        return True
    is_like_one = first in vocabulary.TOP_DOMAINS or len(last) == 2
    return is_like_one and name.islower() and not matters(last)


def is_level(word: str) -> bool:
    return len(word) == 1 or word.lower() in vocabulary.LEVELS


def fixed_words(parts: Parts) -> int:
    """How many words of a template are neither variables nor its level."""
    words = parts[1::2]
    return len(words) - words.count(_V) - bool(words and words[0] != _V and is_level(words[0]))


def _without_repeats(text: str) -> str:
    """With one item of a list like `--add <*> --add <*>`, so that its length does not matter."""
    items = text.split(" ")
    if len(set(items) - {_V}) == len(items) - items.count(_V):
        return text
    kept: list[str] = []
    for item in items:
        kept.append(item)
        for size in range(1, min(_LONGEST_ITEM, len(kept) // 2) + 1):
            last = kept[-size:]
            if last == kept[-2 * size : -size] and any(_V in word for word in last):
                del kept[-size:]
                break
    return " ".join(kept)


def _is_verb(word: str) -> bool:
    return word in ("is", "was", "has") or (len(word) > 4 and word.endswith("ed"))


def _has_outcome(word: str) -> bool:
    """Only the last part of a compound counts, so that `ErrorPageCache` can be a name."""
    parts = _LETTERS.findall(word)[0 if " " in word else -1 :]
    return any(part.lower() in _OUTCOMES_IN_COMPOUNDS for part in parts)


def _unless_account(found: re.Match[str]) -> str:
    is_outcome = matters(found[2]) and found[2] not in vocabulary.LEVELS
    return found[0] if is_outcome else found[1] + _V


def _unless_host(found: re.Match[str]) -> str:
    has_port = found[0].islower() and found.string.startswith(f":{_V}", found.end())
    return _V if has_port or is_host(found[0]) else found[0]
