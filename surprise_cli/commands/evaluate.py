from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(None)
@click.option(
    "--labels",
    type=options.FILE,
    required=True,
    metavar="FILE",
    help="The known anomalies: [file,] [series,] start, end [, columns].",
)
@click.option(
    "--tolerance",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Widen each label by N samples.",
)
@click.option(
    "--series", metavar="NAME", help="Which labelled series or file this is, if it does not say."
)
@click.option("--top", type=click.IntRange(1), metavar="N", help="Judge the best N of each series.")
@click.option(
    "--threshold",
    type=float,
    metavar="T",
    help="Judge the findings that score T or more, and take those for the alarms.",
)
@click.option(
    "--window",
    type=click.IntRange(0),
    metavar="N",
    help='The widest buffer of "vus_pr". By default the labels\' "window", or else the period.',
)
def evaluate(job: Job, labels: Any, **settings: Any) -> None:
    """Judge findings or scores against labels.

    "top1" and "topk" say whether the middle of the first finding, or of any, is in a label.
    "precision" and "recall" count findings and labels that touch. "mcc" counts samples, and "auprc"
    is the area under the precision-recall curve of scores. "vus_pr" is that area with partial
    credit near a label.

    "alarm_precision", "alarm_recall" and "alarm_f1" judge the alarms: the findings, or runs of
    scores, of 1 or more. An alarm is right if a quarter of its rows lie within 2 rows of a label,
    and several on one label count once. --top and --tolerance do not affect them.

    "blame" is added if both tables have "columns". Of the labels that name columns and that an
    alarm overlaps, it is the share where the highest alarm's first column is a labelled one.
    Labels separate names by spaces or ";".

    \b
    Example:
      surprise detect ecg.csv load.csv | surprise evaluate --labels labels.csv
    """
    known, source = job.read_aside(labels, Kind.LABELS), None if job.files[1:] else job.files[0]
    job.run(stages.evaluate, together=True, labels=known, source=source, **settings)
