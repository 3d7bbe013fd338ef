"""Models of many series, each in a numbered place of a few arrays."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray


class Places:
    def __init__(self, known: dict[str, NDArray[Any]]) -> None:
        self._known = known
        """The first axis of each is the place. Zeros are a model that knows nothing."""

    def make_room(self, places: int) -> None:
        """Let the places below this number exist. Earlier views of `arrays` become invalid."""
        for array in self._known.values():
            if places > len(array):  # Growing in place needs no second copy.
                array.resize((places, *array.shape[1:]), refcheck=False)

    def clear(self, place: int) -> None:
        for array in self._known.values():
            _bytes(array, place)[:] = 0

    def copy(self, place: int, source: Self) -> None:
        """Give a place what the first place of `source` knows."""
        for own, theirs in zip(self._known.values(), source._known.values(), strict=True):
            _bytes(own, place)[:] = _bytes(theirs, 0)

    def arrays(self, places: slice) -> dict[str, NDArray[Any]]:
        """Writable views of all that is known, by name. The first axis of each is the place."""
        views: dict[str, NDArray[Any]] = {}
        for name, array in self._known.items():
            views |= _fields(name, array[places])
        return views


def _bytes(array: NDArray[Any], place: int) -> NDArray[np.uint8]:
    return array[place : place + 1].reshape(-1).view(np.uint8)


def _fields(name: str, array: NDArray[Any]) -> dict[str, NDArray[Any]]:
    if not array.dtype.names:
        return {name: array} if all(array.shape[1:]) else {}
    return {
        full: view
        for field in array.dtype.names
        for full, view in _fields(f"{name}.{field}", array[field]).items()
    }
