"""Saying at the start that the settings ask for very long work."""

from surprise_cli import limits, report
from surprise_cli.errors import DataError

_WORTH_A_WARNING = 600


def announce(seconds: float, work: str, remedy: str) -> None:
    """Refuse `work` that is estimated to take hours, and warn of that which takes many minutes."""
    if seconds > limits.HOURS * 3600:
        raise DataError(
            f"{work} would take about {seconds / 3600:,.0f} hours, and the limit is "
            f"{limits.HOURS} hours. {remedy}"
        )
    if seconds > _WORTH_A_WARNING:
        report.warn(f"{work} may take about {seconds / 60:.0f} minutes. {remedy}")
