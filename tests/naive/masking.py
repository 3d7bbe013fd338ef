"""The masking kernel by regular expressions, with time stamps in ISO 8601 only."""

import re

_NO_WORD = rb"\x00-\x20\"',;()\[\]{}<>|`\xe0-\xff"
_MARK = re.compile(rb"[\xe0-\xff][\x80-\xbf]*|[\"',;()\[\]{}<>|`=:]|\.(?!/)")
_PATH = re.compile(rb"/[^%s]*" % _NO_WORD)
_WORD = re.compile(rb".(?:(?!\.\.)[^%s=:/])*(?:/[^%s=:]*)?" % (_NO_WORD, _NO_WORD), re.DOTALL)
_STAMP = re.compile(rb"2024-01-02T03:04:05Z(?![0-9A-Za-z])")
_VARIES = re.compile(rb"[0-9]|\..*[/@]|[/@].*\.|^/|/.*/|^~.*/|(?<![A-Za-z])[a-fA-F]{6,}$")


def line_bounds(text):
    return [0, *(line.end() for line in re.finditer(rb"[^\n]*\n|[^\n]+", text))]


def shape(line):
    """For a line of plain text, which has no backslashes and starts with no field or level."""
    line = line.rstrip(bytes(range(33)))
    out, words, at = b"", [], 0
    while at < len(line):
        if found := re.compile(rb"[\x00-\x20]+").match(line, at):
            out += b" " if len(found[0]) == 1 and found[0] != b"\t" else b"\t"
        elif found := _MARK.match(line, at):
            out += found[0]
        elif (
            b"\1" not in out
            and len(words) < 8
            and not line[:at].endswith(b".")
            and (found := _STAMP.match(line, at))
        ):
            out += b"\1"
            words.append(b"")
        else:
            whole = (_PATH.match(line, at) or _WORD.match(line, at))[0]
            word = whole[:1] + whole[1:].rstrip(b".:")
            out += _masked(word, words)
            words.append(word)
            at += len(word)
            continue
        at = found.end()
    return out


def _masked(word, before):
    last, second_last = [b"", b"", *before][:-3:-1]
    is_named = re.search(rb"(?i:code|atus|^rc|^http)$|^HTTP/.", last)
    is_request = second_last in (b"GET", b"POST") and last.startswith(b"/")
    if word == b"0" and is_named and not is_request:
        return word
    if re.fullmatch(rb"[1-3]0[0-9]|[45][0-9][0-9]", word) and (is_named or is_request):
        return b"\3" + word[:1]
    return b"\2" if _VARIES.search(word) else word
