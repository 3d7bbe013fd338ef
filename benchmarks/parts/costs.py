"""What ordinary but awkward input costs: thousands of columns, and many short series."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import get_args

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from benchmarks import measure
from surprise_cli import cores, stages, tables
from surprise_cli.choices import Method
from surprise_cli.tables.kinds import series

ROWS, FEW, MANY = 100, 1000, 4000
# With four times the columns, linear work takes 4 times as long, and quadratic work 16 times.
MOST_GROWTH = 6
SERIES = 5000
# One call for each series is timed on every so many series, and scaled.
STRIDE = 25


def cpu_seconds(work: Callable[[], object]) -> float:
    """The better of two runs."""
    times = []
    for _ in range(2):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def write_wide(width: int) -> None:
    values = np.random.default_rng(0).normal(size=(width, ROWS)).round(2)
    table = pa.table({f"c{at}": column for at, column in enumerate(values)})
    pyarrow.csv.write_csv(table, f"{width}.csv")
    pyarrow.parquet.write_table(table, f"{width}.parquet")
    tables.write(table, f"{width}.jsonl")
    np.save(f"{width}.npy", values.T)


def detect_in_first_column(ending: str, width: int) -> None:
    stages.detect(tables.read(f"{width}.{ending}", columns=("1",), or_tokens=True))


def read_all_by_name(width: int) -> None:
    tables.read(f"{width}.parquet", columns=tuple(f"c{at}" for at in range(width)))


def many_columns() -> None:
    write_wide(FEW)
    write_wide(MANY)
    works: dict[str, Callable[[int], None]] = {
        f"`detect -c 1`, .{ending}": partial(detect_in_first_column, ending)
        for ending in ("csv", "parquet", "jsonl", "npy")
    }
    works["reading with `-c` for every column"] = read_all_by_name
    for name, work in works.items():
        few, many = (cpu_seconds(partial(work, width)) for width in (FEW, MANY))
        measure.slower(f"{name}: {MANY:,} columns against {FEW:,}", many, few, MOST_GROWTH)


def one_by_one(stage: Callable[[pa.Table], pa.Table], each: list[pa.Table]) -> None:
    for one in each:
        stage(one)


def many_series() -> None:
    random = np.random.default_rng(0)
    lengths = random.integers(30, 91, SERIES)
    values = np.sin(np.arange(lengths.sum()) / 2) + random.normal(0, 0.3, lengths.sum())
    names = [f"s{at}" for at in range(SERIES)]
    table = series.named_in_turn(tables.from_values(values), names, lengths)
    sample = list(series.split(table))[::STRIDE]
    stages_by_option = {
        f"--method {method}": partial(stages.discretize, method=method)
        for method in get_args(Method)
    }
    stages_by_option["-w 10"] = partial(stages.discretize, window=10)
    stages_by_option["--like"] = partial(stages.discretize, like=stages.discretize(sample[0]))
    for option, stage in stages_by_option.items():
        together = cpu_seconds(partial(stage, table))
        single = cpu_seconds(partial(one_by_one, stage, sample)) * STRIDE
        work = f"`discretize {option}`, {SERIES:,} short series against a call for each"
        measure.faster(work, together, single, 5)


def main() -> None:
    measure.speed_heading()
    with warnings.catch_warnings(action="ignore"), cores.limit(1):
        many_columns()
        many_series()
