"""The errors that users are meant to see. Each message says where, what, and what to do."""


class SurpriseError(ValueError):
    """A fault in what was given to the program, and not in the program."""

    status = 1


class DataError(SurpriseError):
    """The input cannot be read, or does not suit the method."""


class SettingError(SurpriseError):
    """A setting is out of range, or at odds with another."""

    status = 2


def require(holds: bool, complaint: str) -> None:
    """Refuse the settings with `complaint` unless a condition on them holds."""
    if not holds:
        raise SettingError(complaint)
