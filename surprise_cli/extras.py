"""Libraries that only some commands need, and that are installed on request."""

from collections.abc import Iterator
from contextlib import contextmanager

from surprise_cli.errors import SurpriseError


@contextmanager
def needed(extra: str, purpose: str) -> Iterator[None]:
    """Turn a failed import in the block into the command that installs what is missing."""
    try:
        yield
    except ImportError as error:
        raise SurpriseError(
            f"{purpose} needs {error.name or 'a library'}, from the extra surprise-cli[{extra}]. "
            f"In the project's folder, run:\n  pip install '.[{extra}]'"
        ) from None
