from typing import Any

import click

from surprise_cli.shell import Command, Job, options


@click.command(cls=Command)
@options.reads_logs()
@click.option(
    "--like",
    type=options.FILE,
    metavar="FILE",
    help="Reuse the templates from this earlier output or summary. Lines that fit none of "
    "them get new symbols.",
)
@click.option(
    "--key",
    metavar="REGEX",
    help="Make one series for each text that this regular expression matches, such as a "
    "request id. If it has a group, that group names the series. Entries without a "
    "match are left out.",
)
@click.option("--summary", is_flag=True, help="List each template once, with how often it occurs.")
@click.option(
    "--year",
    type=click.IntRange(1900, 2199),
    metavar="YEAR",
    help="Give the year of the first line, if the time stamps have none. By default, that "
    "line is taken to lie within the last 12 months.",
)
def templates(job: Job, **settings: Any) -> None:
    """Turn a raw log into symbols, one for each kind of message.

    A template is the level and the message of a log line, with <*> in place of the parts that vary.
    Lines with the same template get the same symbol, so that detect, watch and outliers can judge
    the log.

    Time stamps and headers are recognized without settings in plain text, syslog, JSON Lines and
    logfmt. Each line of the log becomes one row, and the lines of a stack trace belong to the entry
    above them. Several files are analyzed together, so that their symbols agree. They are held in
    memory.

    \b
    Examples:
      surprise templates --summary app.log
      surprise templates app.log | surprise build-tree | surprise words --length 2 --top 3
      surprise templates --like <(surprise templates app-normal.log) --key 'req-\\w+' app.log
    """
    from surprise_cli.shell import logs  # It loads Arrow, for which --help should not wait.

    logs.run(job, **settings)
