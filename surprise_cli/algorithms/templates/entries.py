"""Which lines start an entry, and which continue the one above, as those of a stack trace do."""

import re
from enum import IntEnum

import numpy as np

from surprise_cli.algorithms.templates.words import VARIABLE
from surprise_cli.arrays import BoolArray, CodeArray, IntArray


class Role(IntEnum):
    """What a line looks like by itself."""

    PLAIN = 0
    UNFINISHED = 1
    """Plain, but it ends in a colon or an open bracket, so more is to come."""
    BLANK = 2
    INDENTED = 3
    TRACE = 4
    """Certainly part of a stack trace."""
    EXCEPTION = 5
    """The name of an exception, which starts or ends a trace, or else is a message."""
    CRASH = 6
    """A program's last words, which are an entry even if they have no time."""


_V = VARIABLE
_TRACE = re.compile(
    rf"\s*(?:at \S+ ?\(\S*(?: Source| Method)?\)(?: ~?\[\S*\])?$|Caused by: |Suppressed: "
    rf"|\.\.\. {_V} (?:more|common frames)|Traceback \(most recent|File \"[^\"]*\", line {_V}"
    rf"|During handling of the above|The above exception was|goroutine {_V} \[|[Ss]tack ?trace:$"
    rf"|stack backtrace:$)|\s+at \S"
)
_TAGGED_FRAME = re.compile(r"[^\s:]++(?::|\s\|)\s++at \S+\(\S*\)$")
_EXCEPTION = re.compile(
    rf"(?:[\w$.]*(?:Exception|Error|Throwable|Interrupt|Exit)|Exception in thread \"[^\"]*\" \S+)"
    rf"(?::|$)|(?:[\w.{_V}]|\(\*\w+\))+\(.*\)$|created by |[\])}}]+[,;]?$"
)
_CRASH = re.compile("panic: |fatal error: |Segmentation fault|Killed$|Aborted")


def role_of(level: str, message: str) -> Role:
    """Syslog and journald may give a level to each line of a trace, so a frame can have one."""
    is_frame = _TRACE.match(message) if not level or message[:1].isspace() else None
    if is_frame or _TAGGED_FRAME.match(message):
        return Role.TRACE
    if not level:
        if not message.strip():
            return Role.BLANK
        if message[0].isspace():
            return Role.INDENTED
        if _CRASH.match(message):
            return Role.CRASH
        if _EXCEPTION.match(message):
            return Role.EXCEPTION
    return Role.UNFINISHED if message.endswith(tuple(":{[(\\")) else Role.PLAIN


def starts_entry(role: CodeArray, has_time: BoolArray, has_level: BoolArray) -> BoolArray:
    """Which lines start an entry. A line with a time of its own does, unless it is in a trace."""
    is_trace, is_indented = role == Role.TRACE, role == Role.INDENTED
    is_exception, is_blank = role == Role.EXCEPTION, role == Role.BLANK
    in_trace = _follows(is_trace, is_indented | is_blank | is_exception)
    before_frame = np.append((is_trace | (is_indented & ~has_time))[1:], False)
    continues = is_trace | ((is_indented | is_blank) & (in_trace | ~has_time))
    continues |= (is_exception | is_blank) & (in_trace | before_frame)
    if has_times(has_time, ~continues):
        bare = ~has_time & ~has_level & (role != Role.CRASH)
        opens = is_trace | (role == Role.UNFINISHED) | (bare & (is_exception | is_indented))
        continues |= bare & (is_exception | before_frame | _follows(opens, bare))
    if len(written := np.flatnonzero(~is_blank)):
        continues[written[0]] = False  # There is no entry above it.
    starts: BoolArray = ~continues
    return starts


def has_times(has_time: BoolArray, is_entry: BoolArray) -> bool:
    """Whether times are part of a log's form, and not something that a few messages mention."""
    return bool(has_time.any() and 3 * (has_time & is_entry).sum() >= is_entry.sum())


def last_so_far(marked: BoolArray) -> IntArray:
    """For each line, the last marked one up to it, or -1."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), -1))


def _follows(first: BoolArray, between: BoolArray) -> BoolArray:
    """Which lines come after one of `first`, with nothing but `between` lines between them."""
    last = last_so_far(first | ~between)
    return np.append(False, (first[last] & (last >= 0))[:-1])
