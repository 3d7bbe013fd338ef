"""The recipe: how a series became symbols, kept on its first row."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, get_args

from surprise_cli import limits
from surprise_cli.choices import Method, Reduction
from surprise_cli.errors import DataError

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The defaults describe tokens that a user brought."""

    method: Method | Literal["tokens"] = "tokens"
    window: int = 1
    paa: int | None = None
    alphabet: int | None = None
    boundaries: tuple[float, ...] | None = None
    floor: float | None = None
    """The deviation up to which a window is flat, or by which a feature may miss a boundary."""
    reduce: Reduction = "none"
    rows: int
    breaks: tuple[int, ...] | None = None
    """The rows that follow a break in time."""
    checksum: str | None = None
    """Of a tree, which could be checked in no other way without building it again."""

    @property
    def step(self) -> int:
        """How many samples lie between the starts of two windows."""
        return self.window if self.method == "segments" else 1

    @property
    def overlaps(self) -> bool:
        """Whether neighboring windows share samples."""
        return self.step < self.window

    @property
    def settings(self) -> dict[str, object]:
        """What decides the meaning of a symbol, but for the boundaries."""
        return {name: getattr(self, name) for name in ("method", "window", "paa", "alphabet")}

    def has_same_letters(self, other: "Recipe") -> bool:
        return (self.settings, self.boundaries) == (other.settings, other.boundaries)

    def __str__(self) -> str:
        pairs = [f"format={FORMAT}"]
        for name, value in vars(self).items():
            if value is not None:
                # Colons, since a comma would get the cell quoted, and confuse awk.
                spelled = ":".join(map(str, value)) if isinstance(value, tuple) else value
                pairs.append(f"{name}={spelled}")
        return " ".join(pairs)

    @staticmethod
    def parse(text: str) -> "Recipe":
        """The inverse of `str`. Keys that this release does not know are passed over."""
        pairs = dict(pair.partition("=")[::2] for pair in text.split())
        _check_format(pairs.get("format", ""))
        settings = {}
        for key, parse in _PARSERS.items():
            try:
                if key in pairs or key in ("method", "window", "rows"):
                    settings[key] = parse(pairs.get(key, ""))
            except ValueError:
                found = f"{key}={pairs[key]}" if key in pairs else f"no {key}"
                raise DataError(
                    f"the recipe is damaged: it has {found}. Run the command that made this table "
                    "again."
                ) from None
        recipe = Recipe(**settings)
        needs = {"tokens": (), "sax": ("alphabet", "paa")}.get(
            recipe.method, ("alphabet", "boundaries")
        )
        shortest = {"sax": recipe.paa or 1, "slope": 2, "wavelet": 2, "fourier": 2}.get(
            recipe.method, 1
        )
        if any(key not in settings for key in needs) or recipe.window < shortest:
            raise DataError(
                f"the recipe is damaged: its settings do not suit method={recipe.method}. Run the "
                "command that made this table again."
            )
        return recipe


def _check_format(number: str) -> None:
    if not (number.isascii() and number.isdigit() and len(number) < 9 and int(number)):
        raise DataError(
            f'the recipe on the first row is damaged: it lacks "format={FORMAT}". Keep all rows '
            "of this table in their order, or make it again."
        )
    if int(number) > FORMAT:
        raise DataError(
            f"it is in format {number}, and this release reads up to format {FORMAT}. "
            "Upgrade to a newer surprise."
        )


def _where(parse: Callable[[str], Any], holds: Callable[[Any], bool]) -> Callable[[str], Any]:
    def checked(text: str) -> Any:
        if not holds(value := parse(text)):
            raise ValueError(text)
        return value

    return checked


def _floats(text: str) -> tuple[float, ...]:
    return tuple(map(_where(float, math.isfinite), text.split(":"))) if text else ()


_count = _where(int, lambda count: 0 < count < 1 << 31)

_PARSERS = {
    "method": _where(str, lambda method: method in ("tokens", *get_args(Method))),
    "window": _count,
    "paa": _where(int, lambda paa: 0 < paa <= limits.PAA),
    "alphabet": _where(int, lambda letters: 2 <= letters <= 26),
    "boundaries": _where(_floats, lambda cuts: len(cuts) < 26 and list(cuts) == sorted(cuts)),
    "floor": _where(float, lambda floor: 0 <= floor < math.inf),
    "reduce": _where(str, lambda reduce: reduce in get_args(Reduction)),
    "rows": _count,
    "breaks": _where(
        lambda text: tuple(map(_count, text.split(":"))),
        lambda rows: list(rows) == sorted(set(rows)),
    ),
    "checksum": str,
}
