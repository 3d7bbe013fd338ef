"""The `surprise` command: it loads a subcommand when that is called, and ends every error."""

import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

import click

from surprise_cli import __version__
from surprise_cli.errors import SurpriseError
from surprise_cli.shell.console import complain
from surprise_cli.shell.help import summaries

CLOSED_PIPE = 141


class Commands(click.Group):
    """Each file in `commands/` is a subcommand."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        files = Path(__file__).with_name("commands").glob("[a-z]*.py")
        return sorted(file.stem.replace("_", "-") for file in files)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(import_module(f"surprise_cli.commands.{name}"), name)
        return command

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands by task, with their summaries in one column, and then the options."""
        widest = max(map(len, self.list_commands(ctx)))
        for task, records in summaries(self, ctx).items():
            with formatter.section(task):
                formatter.write_dl([(name.ljust(widest), summary) for name, summary in records])
        click.Command.format_options(self, ctx, formatter)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        names = self.list_commands(ctx)
        if args[0] not in names and not ctx.resilient_parsing:
            from difflib import get_close_matches

            close = get_close_matches(args[0], names, 1)
            hint = f" Did you mean {close[0]}?" if close else ""
            ctx.fail(f"there is no command {args[0]!r}.{hint}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except BrokenPipeError:
            ctx.exit(CLOSED_PIPE)
        except (SurpriseError, MemoryError) as error:
            known = isinstance(error, SurpriseError)
            message = str(error) if known else "out of memory. Split the input, or lower --jobs."
            complain(f"surprise {ctx.invoked_subcommand}", message)
            ctx.exit(getattr(error, "status", 1))


@click.group(
    cls=Commands,
    context_settings={
        "help_option_names": ["-h", "--help"],
        "show_default": True,
        "max_content_width": 100,
    },
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def surprise() -> None:
    """Find anomalies in time series, logs and sequences of symbols.

    Start with "surprise detect FILE", which needs no settings. Add -o report.html to get a page
    that you can explore in a browser and pass on.

    Each command reads a table from files or from standard input, and writes its result to standard
    output, so commands can be joined by pipes. Run "surprise COMMAND --help" to see its options.

    In this help, a series is a sequence of samples, one in each row. A token is one item in a
    sequence of symbols, such as a log message or a letter of DNA. A finding is a stretch of rows
    that looks unusual, and a higher score means that it is more unusual.

    \b
    Examples:
      surprise detect load.csv
      surprise detect load.csv -o report.html
      surprise templates app.log | surprise detect
      surprise discretize -w 120 ecg.csv | surprise sequitur | surprise rra --top 3
    """


def main() -> NoReturn:
    """Run the command line, and leave without the clean-up of Python, in which Arrow can hang."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Nothing needs tidying, so just stop.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin on our cores.
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # divsufsort gains little, and could not fork.
    try:
        status = surprise.main(prog_name="surprise", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        status = error.exit_code
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "surprise"
        complain(command, f"{error.format_message()}\nTry '{command} --help'.")
        status = error.exit_code
    except OSError as error:
        complain("surprise", f"{(error.strerror or str(error)).lower()}.")
        status = 1
    if sys.stderr:
        sys.stderr.flush()
    with suppress(OSError):
        os.close(1)  # The next stage need not wait until all our memory is given back.
    os._exit(status)
