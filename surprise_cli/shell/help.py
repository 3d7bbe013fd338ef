"""The layout of the help: commands grouped by task, and options under their headings."""

import inspect
import re

import click

TASKS = {
    "Find anomalies (start here)": ("detect", "watch", "outliers", "discords"),
    "Prepare logs, uneven times and GPS tracks": ("templates", "resample", "hilbert"),
    "Show and check results": ("plot", "evaluate"),
    "Find anomalies and motifs of any length, with a grammar": (
        "discretize",
        "sequitur",
        "repair",
        "prune",
        "rra",
        "density",
        "rules",
    ),
    "Count words in sequences of symbols, such as events or DNA": (
        "build-tree",
        "words",
        "tarzan",
        "coreset",
    ),
}
"""The commands for each task, in the order in which the help lists them."""

_HEADINGS = ("Options", "Input", "Output", "Running")
# A command declares these itself, but they are listed after the shared -o and --to.
_OF_THE_REPORT = ("title", "log")


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, records in sections(self, ctx).items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=26)


def summaries(group: click.Group, ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
    """The name of each command and the whole first paragraph of its help, under its task."""

    def summary(name: str) -> str:
        command = group.get_command(ctx, name)
        assert command is not None, name
        return inspect.cleandoc(command.help or "").partition("\n\n")[0]

    grouped = {name for names in TASKS.values() for name in names}
    others = tuple(name for name in group.list_commands(ctx) if name not in grouped)
    return {
        task: [(name, summary(name)) for name in names]
        for task, names in (TASKS | {"Other commands": others}).items()
        if names
    }


def sections(command: click.Command, ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
    """The spelling and the help of each option, under its heading."""
    found: dict[str, list[tuple[str, str]]] = {heading: [] for heading in _HEADINGS}
    for option in sorted(command.get_params(ctx), key=lambda one: one.name in _OF_THE_REPORT):
        if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
            is_shared = "--help" in option.opts and isinstance(command, Command)
            heading = getattr(option, "heading", "Running" if is_shared else "Options")
            found[heading].append((record[0], _without_range(record[1])))
    return {heading: records for heading, records in found.items() if records}


def _without_range(text: str) -> str:
    """Click's `[x>=1]` is noise beside most options, and its error gives the range anyway."""
    return re.sub(
        r"(; |\[)[0-9.<=]*x[<>=0-9.]+(?=[];])", lambda at: at[1].strip("; "), text
    ).removesuffix("  []")
