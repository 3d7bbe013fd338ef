"""The commands on tokens, on 6,000 short traces: against one long series, and one call a trace."""

import os
import warnings
from collections.abc import Callable
from functools import partial

import pyarrow as pa

from benchmarks import measure
from benchmarks.measure import compared, faster, seconds
from surprise_cli import cores, stages, tables
from surprise_cli.tables.kinds import series
from surprise_cli.tables.reference import Reference

# One call for each trace is timed on every so many traces, and scaled.
STRIDE = 20
LINES = {
    "`build-tree`": "build-tree {0}.csv -o {0}.tree.csv",
    "`sequitur`": "sequitur {0}.csv -o {0}.grammar.csv",
    "`tarzan`, namesakes": "tarzan {0}.csv -r {0}.normal.csv",
    "`tarzan --top 3`, namesakes": "tarzan {0}.csv -r {0}.normal.csv --top 3",
    "`tarzan`, other names": "tarzan {0}.csv -r {0}.others.csv",
    "`tarzan --top 3`, other names": "tarzan {0}.csv -r {0}.others.csv --top 3",
    "`words`": "words {0}.tree.csv",
    "`rules`": "rules {0}.grammar.csv",
    "`density`": "density {0}.grammar.csv",
}


def against_single_calls(work: str, stage: Callable[[pa.Table], pa.Table], table: pa.Table) -> None:
    each = list(series.split(table))
    sample = each[::STRIDE]
    together = seconds(partial(stage, table))
    single = seconds(lambda: list(map(stage, sample)), runs=1) * len(each) / len(sample)
    faster(f"{work}, against a call for each trace", together, single, 5)


def main() -> None:
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # For divsufsort, as the command sets it.
    traces = tables.read(measure.DATA / "traces/hdfs.csv.gz")
    normal = tables.read(measure.DATA / "traces/hdfs.normal.csv.gz")
    others = series.nested(normal, "normal")
    for ending, table in (("csv", traces), ("normal.csv", normal), ("others.csv", others)):
        tables.write(table, f"many.{ending}")
        tables.write(table.drop_columns("series"), f"one.{ending}")

    measure.speed_heading()
    for work, line in LINES.items():
        many, one = (seconds(f"surprise {line.format(name)} -q") for name in ("many", "one"))
        compared(f"{work}, against the same tokens as one series", many, one)
    # On one core, since a single call would spend most of its time on starting threads.
    with warnings.catch_warnings(action="ignore"), cores.limit(1):
        for names, table in (("namesakes", normal), ("other names", others)):
            for option, top in (("", None), (", top=3", 3)):
                tarzan = partial(stages.tarzan, reference=Reference(table), top=top)
                against_single_calls(f"`stages.tarzan`{option}, {names}", tarzan, traces)
        against_single_calls("`stages.build_tree`", stages.build_tree, traces)
        against_single_calls("`stages.sequitur`", stages.sequitur, traces)
