"""The sorts of value that options take, beyond those of click."""

import re
from pathlib import Path
from typing import Any, get_args

import click


class Grouped(click.Option):
    """An option that the help lists under a heading of its own."""

    def __init__(self, *args: Any, heading: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.heading = heading


class CountOr(click.ParamType[Any]):
    """A whole number within bounds, or one of a few words."""

    def __init__(self, least: int, most: int | None, *words: str) -> None:
        self.numbers, self.words = click.IntRange(least, most), words
        self.name = "|".join(["N", *words])

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value in self.words:
            return value
        if not re.fullmatch(r"-?[0-9]{1,30}", str(value)):
            self.fail(f"{value!r} is not a whole number or {' or '.join(self.words)}.", param, ctx)
        return self.numbers.convert(value, param, ctx)


def one_of(choices: object) -> click.Choice[str]:
    """The words of one of the types in `surprise_cli.choices`."""
    return click.Choice(get_args(choices))


def delimiter(text: str) -> str:
    mark = {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)
    if len(mark) != 1 or not mark.isascii() or mark in '"\r\n':
        raise ValueError(
            f"{text!r} is not a delimiter. Give one ASCII character other than a quote, or "
            'the word "tab" or "space".'
        )
    return mark


def once(ctx: click.Context, param: click.Parameter, given: tuple[Path, ...]) -> Path | None:
    if given[1:]:
        raise click.BadParameter("give this option only once. One file can hold several series.")
    return given[0] if given else None
