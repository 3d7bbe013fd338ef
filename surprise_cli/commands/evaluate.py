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
    help='Read the known anomalies from this table. It needs the columns "start" and '
    '"end", and may have "file", "series" and "columns".',
)
@click.option(
    "--tolerance",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Widen each label by N samples.",
)
@click.option(
    "--series",
    metavar="NAME",
    help="Name the labelled series or file that the input belongs to, if the input does not say.",
)
@click.option(
    "--top",
    type=click.IntRange(1),
    metavar="N",
    help="Judge only the N highest findings of each series.",
)
@click.option(
    "--threshold",
    type=float,
    metavar="T",
    help="Judge only the findings that score T or more, and count those as the alarms.",
)
@click.option(
    "--window",
    type=click.IntRange(0),
    metavar="N",
    help='Set the widest buffer around a label in which "vus_pr" gives partial credit, in '
    'samples. The default is the labels\' column "window", or else the period of the '
    "series.",
)
@options.title
def evaluate(job: Job, labels: Any, **settings: Any) -> None:
    """Measure how well findings or scores match known anomalies.

    A label is a stretch of rows that is known to be an anomaly. The output has a row of measures
    for each series, and a total.

    "top1" says whether the middle of the first finding lies in a label, and "topk" whether that of
    any finding does. "precision" is the share of findings that overlap a label, and "recall" is the
    share of labels that a finding overlaps. "mcc" is the Matthews correlation, counted by sample.
    "auprc" is the area under the precision-recall curve of scores, and "vus_pr" is that area with
    partial credit near a label.

    "alarm_precision", "alarm_recall" and "alarm_f1" judge only the alarms, which are the findings
    or runs of samples that score 1 or more. An alarm is right if a quarter of its rows lie within 2
    rows of a label. Several alarms on one label count once. --top and --tolerance do not affect
    these three measures.

    "blame" is added if both tables have a column "columns". It looks at the labels that name
    columns and that an alarm overlaps, and gives the share of them for which the highest alarm
    names a labelled column first. In the labels, separate the names with spaces or ";".

    \b
    Example:
      surprise detect ecg.csv load.csv | surprise evaluate --labels labels.csv
    """
    known, source = job.read_aside(labels, Kind.LABELS), None if job.files[1:] else job.files[0]
    job.run(stages.evaluate, together=True, labels=known, source=source, **settings)
