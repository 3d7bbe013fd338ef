"""The JSON with which a service answers. A file may hold several responses, end to end."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from surprise_cli.errors import DataError
from surprise_cli.tables.formats import json_lines

_starts_an_object = re.compile(rb'\s*+(?:\[\s*+)?\{\s*+"').match


def having(*patterns: bytes) -> Callable[[bytes], bool]:
    """A test for JSON in whose start all these patterns are found."""
    return lambda head: (
        bool(_starts_an_object(head)) and all(re.search(pattern, head) for pattern in patterns)
    )


def parse(text: bytearray, *keys: str) -> list[dict[str, Any]]:
    """The responses, with numbers as text. There are none unless each has one of the `keys`."""
    values, _ = json_lines.values_in(text.decode())
    found = [one for value in values for one in (value if isinstance(value, list) else [value])]
    fits = all(isinstance(one, dict) and any(key in one for key in keys) for one in found)
    return found if fits else []


@contextmanager
def laid_out_by(service: str) -> Iterator[None]:
    """Within the block, a missing key or a part of the wrong type is a fault of the input."""
    try:
        yield
    except DataError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        fault = f"lacks {error}" if isinstance(error, KeyError) else "has an unexpected structure"
        raise DataError(
            f"it starts like a response of {service}, but {fault}. Save the response unchanged."
        ) from None


def failure(service: str, message: object) -> DataError:
    """For a response that reports an error."""
    said = " ".join(str(message).split())[:300].rstrip(".")
    return DataError(f"instead of data, it holds an error from {service}: {said}.")
