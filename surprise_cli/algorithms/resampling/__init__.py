"""Uneven readings to even steps. Times are whole microseconds, so that every border is exact."""

SECOND = 1_000_000
MINUTE, HOUR, DAY, WEEK = 60 * SECOND, 3600 * SECOND, 86_400 * SECOND, 604_800 * SECOND
