from typing import Any

import click

from surprise_cli.shell import Command, Job, options


@click.command(cls=Command)
@options.reads_logs()
@click.option(
    "--like",
    type=options.FILE,
    metavar="FILE",
    help="Reuse the templates of an earlier output or summary. Other lines get new symbols.",
)
@click.option(
    "--key",
    metavar="REGEX",
    help="Make a series of each match, or of its group. Entries without one are left out.",
)
@click.option("--summary", is_flag=True, help="List the templates with their counts.")
@click.option(
    "--year",
    type=click.IntRange(1900, 2199),
    metavar="YEAR",
    help="The year of the first line, if times have none. By default it is in the last 12 months.",
)
def templates(job: Job, **settings: Any) -> None:
    """Turn a raw log into symbols, one for each kind of message.

    A template is a line's level and message, with <*> for what varies. Times and headers are found
    without settings, in plain text, syslog, JSON Lines and logfmt. Each line keeps its row, and
    those of a stack trace belong to the entry above. Several files are mined together, so that
    their symbols agree. They are held in memory.

    \b
    Examples:
      surprise templates --summary app.log
      surprise templates app.log | surprise build-tree | surprise words --length 2 --top 3
      surprise templates --like <(surprise templates app-normal.log) --key 'req-\\w+' app.log
    """
    from surprise_cli.shell import logs  # It loads Arrow, for which --help should not wait.

    logs.run(job, **settings)
