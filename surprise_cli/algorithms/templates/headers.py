"""Taking the header off a masked line. Of a header, only the level is part of the template."""

import re
from functools import lru_cache

from surprise_cli import limits
from surprise_cli.algorithms.templates import fields, vocabulary
from surprise_cli.algorithms.templates.words import STATUS, TIME, VARIABLE, is_host, matters

_V = VARIABLE
_LEVEL = "|".join(sorted(vocabulary.LEVELS, key=lambda level: (-len(level), level)))
_CAPITAL_LEVEL = _LEVEL.upper()
# Brackets, which may hold one more level of brackets.
_BRACKETS = r"\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\]"

_PRIORITY = re.compile(r"<([0-9]{1,3})>")
_RFC_5424 = re.compile(rf"{_V} [{TIME}-] \S+ \S+ \S+ \S+ (?:-|(?:{_BRACKETS})+) ?\ufeff?")
_CONTAINER = re.compile(rf"{TIME} std(?:out|err) [FP](?=\s|$) ?")
_PROGRAM = re.compile(rf"(?:\s++[^\s\[\]]++){{0,9}}?\[{_V}\](?: \([^()]*+\))?:(?=\s|$) ?")
_HOST_AND_TAG = re.compile(r"\s+(\S+)(?:\s+[^\s:]+:(?=\s|$))? ?")
_LEVEL_FIELD = re.compile(
    rf"(?<![\w.=])({_CAPITAL_LEVEL})(?![\w.=])"
    rf"|[\[<(|]\s?(?:\w+:)?((?i:{_LEVEL})|[DIWEF])\s?(?=[\]>)|])"
    rf"|^[\s,\]{_V}:-]*+((?i:{_LEVEL})(?=[\t:]| [^a-z])|[VDIWEF](?=[ /]))"
)
_MAY_HAVE_LEVEL = re.compile(r"[A-Z\[<(|:\t]")
_ENDS_HEADER = re.compile(r"[a-z]: |[a-z] [a-z]+ [a-z]")
_PADDED_LEVEL = re.compile(rf" (?:{_CAPITAL_LEVEL})\s")
_IN_TRACE = re.compile(
    rf"(?!{_PADDED_LEVEL.pattern})\s[^A-Za-z]*+[A-Za-z]|Caused by: |[\w$.]+(?:Exception|Error): "
)
_PIPED = re.compile(r"(?:\s?[^\s|]*+\s?\|){2,6}")
_NAME, _DOT = r"[A-Za-z_$][\w$-]*+", r"(?:\.|::)"
_LOGGER = rf"{_NAME}(?:{_DOT}{_NAME})++"
_LOGGERS_LINE = rf"(?:(?::\w++)?:{_V})?"
# Variables and dotted names may start a message, so they are header only before what surely is.
_SOURCE_FIELD = re.compile(
    rf"(?:[\s{_V}:,#*]|{_LOGGER}{_LOGGERS_LINE}){{0,16}}?"
    rf"(?:(?P<bracketed>{_BRACKETS}|(?<=\s)\([\w.{_V}]++\))"
    rf"|(?<=\s)(?:-++|\|)(?=\s)|(?<=[\s{_V}]):(?=\s)|\]"
    rf"|(?P<logger>{_LOGGER})(?:{_LOGGERS_LINE}:(?!{_V})|(?=\t))"
    rf"|(?P<bare>{_NAME}(?:{_DOT}{_NAME}){{2,}}+)(?= ))"
)
# Prose may name a status in passing, and there only a server's error makes another kind of line.
_ROUTINE_STATUS = re.compile(rf"(?<=(?i:status|..code):\s){STATUS}[1-4]")
_STATUS = re.compile(f"{STATUS}([1-5])?")
_REQUEST = re.compile(rf'\] "([A-Z]+) [^"]*+" ({STATUS}.)')

# A level is looked for within so many characters of the masked line, from its time on.
_HEADER = 120
# A line of JSON may wrap a line of a container, which may be JSON again.
_MOST_WRAPPINGS = 3


def has_own_time(shape: str) -> bool:
    """Whether a line has a time stamp, and not just a message that mentions a time."""
    before, has_time, _ = shape.partition(TIME)
    if not (has_time and before):
        return bool(has_time)
    last_word = "".join(before.rsplit(maxsplit=1)[-1:]).lower()
    return last_word not in vocabulary.PREPOSITIONS and not _IN_TRACE.match(before)


def host_of(shape: str) -> str | None:
    """The host of a line that is certainly syslog's: time, host, and `program[pid]:`."""
    rest = shape[: limits.MESSAGE].partition(TIME)[2]
    found = _HOST_AND_TAG.match(rest)
    if not found or found[1] == _V or _level_in(found[1]):
        return None
    program = _PROGRAM.match(rest)
    is_syslog = _is_program(program[0]) if program else found[0].endswith(" kernel: ")
    return found[1] if is_syslog else None


def level_and_message(shape: str, is_syslog: bool, hosts: set[str]) -> tuple[str, str]:
    """The level in capitals, or nothing, and the message, which keeps its indentation.

    The word after the time is a host if the stamp `is_syslog`'s, or if it is one of `hosts`.
    """
    level, outcomes = "", ""
    if found := _PRIORITY.match(shape):
        level, shape = vocabulary.SEVERITIES[int(found[1]) % 8], shape[found.end() :]
    for _ in range(_MOST_WRAPPINGS):
        if found := _RFC_5424.match(shape) or _CONTAINER.match(shape):
            shape = shape[found.end() :]
        if (record := fields.fields_of(shape)) is None:
            own_level, shape = _without_header(shape[: limits.MESSAGE], is_syslog, hosts)
            level = own_level or level
            if (record := fields.fields_of(shape)) is None:
                break
        own_level, message, others = fields.message_of(record)
        level, outcomes = own_level or level, f"{outcomes} {others}"
        shape = (message or "").strip("\n").partition("\n")[0]
        if own_level and not shape.startswith("{"):
            break
    message = shape[: limits.MESSAGE] + outcomes.rstrip() if shape else outcomes.strip()
    if STATUS in message:
        message = _STATUS.sub(r"\1xx", _ROUTINE_STATUS.sub(_V, message))
    return level, message


def _without_header(shape: str, is_syslog: bool, hosts: set[str]) -> tuple[str, str]:
    before, _, rest = shape.partition(TIME)
    if not has_own_time(shape) or (before.strip(" [") and not rest.strip(' .)]"')):
        # "Error:" may be the first line of a stack trace.
        is_bare = shape.startswith((" ", "\t", "Error: ")) and not _PADDED_LEVEL.match(shape)
        return ("", shape) if is_bare else _after_level(shape.replace(TIME, _V))
    if found := _REQUEST.match(rest):  # An access log. The rest is about the client.
        return "", f"{found[1]} {_V} {found[2]}"
    level = before if before in tuple("IWEF") else _level_in(before)
    if (program := _PROGRAM.match(rest)) and _is_program(program[0]):
        rest = rest[program.end() :]
    elif (
        (host := _HOST_AND_TAG.match(rest))
        and (is_syslog or host[1] in hosts)
        and not _level_in(host[0])
    ):
        rest = rest[host.end() :]
    elif level:
        return level, _without_source(rest)
    else:
        level, rest = _after_level(rest)
        return level, rest if level else _without_source(rest)
    if rest[:1].isspace():
        return level, rest
    own_level, rest = _after_level(rest)
    return own_level or level, rest if own_level else _without_source(rest)


@lru_cache(maxsize=1 << 12)
def _is_program(header: str) -> bool:
    """Whether what ends in `[pid]:` names a host and a program, and is no sentence."""
    named = set(header.split()[1:-1])
    is_sentence = any(named & own for own in (vocabulary.OUTCOMES, vocabulary.PREPOSITIONS))
    return not is_sentence and not _level_in(header)


@lru_cache(maxsize=1 << 12)
def _level_in(text: str) -> str:
    found = _LEVEL_FIELD.search(text)
    return found[found.lastindex or 0].upper() if found else ""


def _after_level(text: str) -> tuple[str, str]:
    # The pattern is slow, and most messages have none of the capitals and marks that it needs.
    found = _MAY_HAVE_LEVEL.search(text, 0, _HEADER) and _LEVEL_FIELD.search(text, 0, _HEADER)
    if found and not _is_message(text[: found.start()]):
        rest = text[found.end() :]
        rest = rest[1:] if rest[:1] in tuple("]>)/") else rest
        if (message := _without_source(rest)).strip():
            return found[found.lastindex or 0].upper(), message
    return "", text


def _is_message(text: str) -> bool:
    """Whether what stands before a level reads like a message, of which the level is a word."""
    plain = re.sub(_BRACKETS, "", text)
    words = plain.split()
    is_sentence = bool(words) and words[-1].isalpha() and not words[-1].isupper() and len(words) > 1
    return is_sentence or bool(_ENDS_HEADER.search(plain)) or any(map(matters, words))


def _without_source(text: str) -> str:
    """Without the threads, loggers and ids that say where a message comes from."""
    piped = "|" in text and _PIPED.match(text)
    if piped and not any(map(matters, piped[0].split("|"))):
        text = text[piped.end() :]
    at = 0
    while found := _SOURCE_FIELD.match(text, at):
        if _is_part_of_message(found) or not text[found.end() :].strip():
            break
        at = found.end()
    return text[at:].lstrip(" \t:|,")


def _is_part_of_message(field: re.Match[str]) -> bool:
    """Such as `[ FAILED ]`, `order.declined`, or a host that a sentence starts with."""
    if field["bracketed"]:
        return field["bracketed"][1:-1].strip().lower() in vocabulary.OUTCOMES
    if field["bare"]:
        return matters(field["bare"]) or is_host(field["bare"])
    return bool(field["logger"]) and matters(field["logger"])
