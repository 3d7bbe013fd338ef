"""The level and the message of a line of JSON or logfmt, which has been masked already."""

import json
import re

from surprise_cli.algorithms.templates import vocabulary
from surprise_cli.algorithms.templates.words import STATUS, TIME, VARIABLE, matters

Fields = list[tuple[str, str]]

_MESSAGE_KEYS = ("message", "msg", "@m", "@mt", "short_message", "log", "event", "body", "text")
_LEVEL_KEYS = ("level", "lvl", "severity", "levelname", "log.level", "loglevel", "@l", "priority")
# Other fields that are part of the template, if they say what was done or how it went.
_OUTCOME_KEY = re.compile("(?:status|code|result|outcome|state|success|ok|method|action|event)$")
_ERROR_KEYS, _NO_ERROR = ("err", "error", "exception"), (None, "", "null", "nil", "<nil>", "false")
# Fields of an access log that hold whatever the client sent.
_CLIENTS_KEY = re.compile("(?:agent|referr?er|^ua)$")
# The levels that are numbered 10 to 60.
_BY_TENS = ("TRACE", "DEBUG", "INFO", "WARN", "ERROR", "FATAL")

# A quote that is never closed matches too. Otherwise the search would start anew at each `\"`.
_STRING = r'"((?:[^"\\]++|\\.)*+)"?'
_JSON_FIELD = re.compile(rf'([{{}}])|{_STRING}(?:\s*(:)\s*(?:{_STRING}|([^\s,{{}}\[\]"]++))?)?')
_LOGFMT_FIELD = re.compile(rf'([^\s="]++)=(?:{_STRING}|(\S*+))\s*')
_ESCAPE = re.compile(r'(?:\\u[0-9a-fA-F]{4})+|\\["\\/nrt]')
_JSON_START = re.compile(r'\{\s*"')


def fields_of(shape: str) -> Fields | None:
    """The keys and values of a line that consists of them. Nested ones come last."""
    if _JSON_START.match(shape):
        return _json_fields(shape)
    if "=" not in shape:
        return None
    fields, at = [], 0
    while found := _LOGFMT_FIELD.match(shape, at):
        fields.append((found[1], _unescaped(found[2] or found[3] or "")))
        at = found.end()
    is_ours = any(key.lower() in (*_MESSAGE_KEYS, "level") or TIME in text for key, text in fields)
    return fields if at == len(shape) and len(fields) > 1 and is_ours else None


def _json_fields(shape: str) -> Fields:
    outer: Fields = []
    nested: Fields = []
    depth = 0
    for brace, key, colon, text, bare in _JSON_FIELD.findall(shape):
        if brace:
            depth += 1 if brace == "{" else -1
        elif colon and (text or bare):
            (nested if depth > 1 else outer).append((key, _unescaped(text or bare)))
    has_message = any(key.lower() in _MESSAGE_KEYS for key, _ in outer)
    return outer + [one for one in nested if not (has_message and one[0].lower() in _MESSAGE_KEYS)]


def message_of(fields: Fields) -> tuple[str, str | None, str]:
    """The level, the message if one field holds it, and the other fields that belong with it."""
    first = {key.lower(): value for key, value in reversed(fields)}
    level_key = next((key for key in _LEVEL_KEYS if key in first), "")
    message_key = next((key for key in _MESSAGE_KEYS if key in first), None)
    others = {
        _spelled(key, value)
        for key, value in fields
        if key.lower() not in (level_key, message_key)
        and TIME not in value
        and (message_key is None or _is_outcome(key, value))
    }
    if message_key:
        others.update(f"{key}={VARIABLE}" for key in _ERROR_KEYS if first.get(key) not in _NO_ERROR)
    message = first[message_key] if message_key else None
    return _level(first.get(level_key, "")), message, " ".join(sorted(others))


def _spelled(key: str, value: str) -> str:
    if _CLIENTS_KEY.search(key.lower()):
        return f"{key}={VARIABLE}"
    return f'{key}="{value}"' if " " in value else f"{key}={value}"


def _is_outcome(key: str, value: str) -> bool:
    return bool(_OUTCOME_KEY.search(key.lower())) and (STATUS in value or matters(value))


def _level(value: str) -> str:
    if value in tuple("01234567"):
        return vocabulary.SEVERITIES[int(value)]
    if value in ("10", "20", "30", "40", "50", "60"):
        return _BY_TENS[int(value[0]) - 1]
    return "" if value == VARIABLE else value.upper()


def _unescaped(text: str) -> str:
    if "\\" not in text:
        return text
    plain = _ESCAPE.sub(lambda found: json.loads(f'"{found[0]}"'), text)
    return plain.encode(errors="replace").decode()  # Half a surrogate pair is no text.
