"""Write the manual pages: the commands' from their help, and the formats' from docs/formats.md."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path

import click

from surprise_cli import __version__
from surprise_cli.cli import surprise
from surprise_cli.shell.help import sections, summaries

HERE = Path(__file__).parent
STATUSES = {
    0: "The command succeeded.",
    1: "The data was bad, or a read or write failed. The other series are still finished.",
    2: "The options or arguments were wrong.",
    3: "With --fail-if-found, there is at least one finding.",
    141: "The output pipe was closed.",
}


def escaped(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return "\n".join(rf"\&{line}" if line.startswith(".") else line for line in text.splitlines())


def title(name: str, section: int, summary: str) -> list[str]:
    head = f'.TH {name.upper()} {section} "" "surprise {__version__}" "surprise manual"'
    return [head, ".SH NAME", escaped(f"{name} - {summary[0].lower()}{summary[1:].rstrip('.')}")]


def listed(records: list[tuple[str, str]]) -> Iterator[str]:
    for term, meaning in records:
        yield from (".TP", rf"\fB{escaped(term)}\fP", escaped(meaning))


def command_page(command: click.Command, name: str, related: list[str]) -> Iterator[str]:
    ctx = click.Context(command, show_default=True, help_option_names=["-h", "--help"])
    prose, _, examples = inspect.cleandoc(command.help).partition("\b")
    summary, *paragraphs = prose.strip().split("\n\n")
    yield from title(name.replace(" ", "-"), 1, summary)
    yield from (".SH SYNOPSIS", f".B {escaped(name)}", " ".join(command.collect_usage_pieces(ctx)))
    yield from (".SH DESCRIPTION", "\n.PP\n".join(map(escaped, [summary, *paragraphs])))
    if isinstance(command, click.Group):
        yield ".SH COMMANDS"
        for task, records in summaries(command, ctx).items():
            yield from (f".SS {escaped(task)}", *listed(records))
    else:
        yield from (
            ".PP",
            escaped("If no file is named, or the file is -, it reads standard input."),
        )
    for heading, records in sections(command, ctx).items():
        yield f".SH {heading.upper()}"
        yield from listed(records)
    lines = [line.strip() for line in examples.strip().splitlines()[1:]]
    yield from (".SH EXAMPLES", ".nf", *map(escaped, lines), ".fi", ".SH EXIT STATUS")
    can_find = name == "surprise" or any(param.name == "fail_if_found" for param in command.params)
    yield from listed(
        [(str(code), text) for code, text in STATUSES.items() if can_find or code != 3]
    )
    yield from (
        ".SH SEE ALSO",
        ".ad l",
        ".nh",
        escaped(", ".join([*related, "surprise-formats(5)"])),
    )


def formats_page() -> Iterator[str]:
    def marked(text: str) -> str:
        text = escaped(re.sub(r"\[([^]]+)\]\([^)]+\)", r"\1", text))
        return re.sub(r"(`|\*\*)(.+?)\1", r"\\fB\2\\fP", text, flags=re.DOTALL)

    yield from title("surprise-formats", 5, "The tables that surprise reads and writes")
    yield ".SH DESCRIPTION"
    for block in (HERE.parent / "docs/formats.md").read_text().strip().split("\n\n")[1:]:
        lines = block.splitlines()
        if block.startswith("#"):
            yield f".SH {block.lstrip('# ').upper()}"
        elif block.startswith("```"):
            yield from (".PP", ".nf", *map(escaped, lines[1:-1]), ".fi")
        elif block.startswith("|"):
            for line in lines[2:]:
                term, *rest = line.strip("| ").split(" | ")
                yield from (".TP", marked(term), marked("; ".join(rest)))
        elif block.startswith("- "):
            for item in block[2:].split("\n- "):
                yield from (r".IP \(bu 2", marked(item.replace("\n  ", "\n")))
        else:
            yield from (".PP", marked(block))
    yield from (".SH SEE ALSO", "surprise(1)")


def pages() -> dict[str, str]:
    ctx = click.Context(surprise)
    names = surprise.list_commands(ctx)
    found = {
        "surprise.1": command_page(surprise, "surprise", [f"surprise-{name}(1)" for name in names]),
        "surprise-formats.5": formats_page(),
    }
    for name in names:
        command = surprise.get_command(ctx, name)
        found[f"surprise-{name}.1"] = command_page(command, f"surprise {name}", ["surprise(1)"])
    return {name: "\n".join(lines) + "\n" for name, lines in found.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        (HERE / name).write_text(text)
