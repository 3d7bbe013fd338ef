"""The English words that tell a message's structure. None belongs to a particular system."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


LEVELS = _words(
    """trace debug verbose fine finer finest info information notice warn warning err error severe
    crit critical alert emerg emergency fatal panic dbg inf wrn ftl"""
)
SEVERITIES = ("EMERG", "ALERT", "CRIT", "ERROR", "WARNING", "NOTICE", "INFO", "DEBUG")
"""Syslog's levels, by their numbers."""

OUTCOMES = LEVELS | _words(
    """ok okay success successful successfully succeeded fail fails failed failure failing errors
    true false yes no not never cannot can't unable on off up down open opened close closed
    start started starting stop stopped stopping begin end done finished complete completed
    enable enabled disable disabled connected disconnected accepted rejected refused denied deny
    allow allowed granted blocked valid invalid illegal found missing lost timeout expired aborted
    cancelled canceled killed crashed died dead alive healthy unhealthy degraded online offline
    available unavailable reachable unreachable active inactive normal abnormal high low full empty
    hit miss passed skipped pending running ready busy idle locked unlocked corrupt corrupted
    broken reset unauthorized forbidden declined approved created updated deleted added removed
    exception bad good slow stalled stuck exhausted exceeded overflow login logout logon logoff
    0 1xx 2xx 3xx 4xx 5xx"""
)
"""Words that say how something went. They are never taken for variables."""

METHODS = _words("GET POST PUT DELETE PATCH HEAD OPTIONS CONNECT")

NAME_KEYS = _words(
    """user username ruser logname login account name host hostname rhost client peer server node
    id uid session token tag file path dir directory table queue topic key package group"""
)
"""Words that are usually followed by a name."""

PREPOSITIONS = _words("at on in since until till after before from to by for as of is was")

BEFORE_NAMES = _words("for from by as")

UNITS = _words(
    """B KB kB MB GB TB KiB MiB GiB TiB byte bytes ns us µs ms s sec secs second seconds min mins
    minute minutes hour hours milliseconds microseconds"""
)

TOP_DOMAINS = _words("com net org edu gov mil int info biz local localdomain internal lan arpa")
