"""The errors that users are meant to see. Each message says where, what, and what to do."""

from collections.abc import Iterator
from contextlib import contextmanager

THIS_COMMAND = "<this command>"
"""In a message, stands for the command that is running, which the library does not know."""


class SurpriseError(ValueError):
    """A fault in what was given to the program, and not in the program."""

    status = 1

    def __init__(self, complaint: str, place: str = "") -> None:
        super().__init__(complaint, place)
        self.complaint, self.place = complaint, place

    def __str__(self) -> str:
        return f"{self.place}: {self.complaint}" if self.place else self.complaint


class DataError(SurpriseError):
    """The input cannot be read, or does not suit the method."""


class SettingError(SurpriseError):
    """A setting is out of range, or at odds with another."""

    status = 2


class SurpriseWarning(UserWarning):
    """The result stands, but may not be what was wanted."""


def require(holds: bool, complaint: str) -> None:
    """Refuse the settings with `complaint` unless a condition on them holds."""
    if not holds:
        raise SettingError(complaint)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say of a `DataError` in the block that it lies within `place`, such as a file."""
    try:
        yield
    except DataError as error:
        raise DataError(error.complaint, ", ".join(filter(None, [place, error.place]))) from None


def quoted(text: str) -> str:
    """A user's text, short enough for a message."""
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def counted(count: int, noun: str) -> str:
    """Such as "1 row" or "2,000 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
