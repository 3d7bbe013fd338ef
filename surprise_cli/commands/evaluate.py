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
    help="The known anomalies: [file,] [series,] start, end.",
)
@click.option(
    "--tolerance",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Widen each label by N samples.",
)
@click.option("--series", metavar="NAME", help="Which labelled series this is, if it has no name.")
@click.option("--top", type=click.IntRange(1), metavar="N", help="Judge the best N of each series.")
@click.option(
    "--threshold", type=float, metavar="T", help="Judge the findings that score T or more."
)
def evaluate(job: Job, labels: Any, **settings: Any) -> None:
    """Judge findings or scores against labels.

    "top1" and "topk" say whether the middle of the first finding, or of any, is in a label.
    "precision" and "recall" count findings and labels that touch. "mcc" counts samples, and "auprc"
    is the area under the precision-recall curve of scores.

    \b
    Example:
      surprise detect ecg.csv load.csv | surprise evaluate --labels labels.csv
    """
    job.run(stages.evaluate, together=True, labels=job.read_aside(labels, Kind.LABELS), **settings)
