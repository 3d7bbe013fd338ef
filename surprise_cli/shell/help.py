"""A command whose help keeps its own options apart from the shared ones."""

import re

import click


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, records in sections(self, ctx).items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=26)


def sections(command: click.Command, ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
    """The spelling and the help of each option, under its heading."""
    found: dict[str, list[tuple[str, str]]] = {}
    for option in command.get_params(ctx):
        if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
            heading = getattr(option, "heading", "Running" if option.name == "help" else "Options")
            found.setdefault(heading, []).append((record[0], _without_range(record[1])))
    return found


def _without_range(text: str) -> str:
    """Click's `[x>=1]` is noise beside most options, and its error gives the range anyway."""
    return re.sub(
        r"(; |\[)[0-9.<=]*x[<>=0-9.]+(?=[];])", lambda at: at[1].strip("; "), text
    ).removesuffix("  []")
