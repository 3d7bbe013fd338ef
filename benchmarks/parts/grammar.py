"""The grammar pipeline and `discords`, against STUMPY, saxpy and scikit-sequitur."""

import re
import sys

import numpy as np
import sksequitur
from saxpy.sax import sax_via_window

from benchmarks import measure
from benchmarks.measure import DATA, faster, seconds, slower, stumpy_seconds
from surprise_cli import tables
from surprise_cli.algorithms import grammar, reduction, sax
from surprise_cli.algorithms.windows import slide

ECG = DATA / "discords/ecg-300.txt"
MILLION = 1_000_000


def main() -> None:
    measure.speed_heading()
    _searches()
    _kernels()
    _growth()
    slower(
        "`surprise --help`, against importing click",
        seconds("surprise --help", 21),
        seconds(f"{sys.executable} -c 'import click'", 21),
        2.5,
    )
    _distance_calls()


def _searches() -> None:
    peer = stumpy_seconds(len(tables.read(ECG)), 300)
    pipeline = f"surprise discretize -w 300 -p 4 -a 4 {ECG} | surprise sequitur | surprise rra"
    faster(
        "`discords` on `ecg-300`, against STUMPY",
        seconds(f"surprise discords -w 300 {ECG}"),
        peer,
        100,
    )
    faster("the `rra` pipeline on `ecg-300`, against STUMPY", seconds(pipeline), peer, 100)
    tables.write(tables.from_values(np.random.default_rng(0).normal(size=200_000)), "noise.csv")
    for window in (50, 300, 500):
        # STUMPY's time for each pair of windows does not depend on their length.
        faster(
            f"`discords -w {window}` on 200,000 samples of noise, against STUMPY",
            seconds(f"surprise discords -w {window} noise.csv"),
            stumpy_seconds(200_000, 300),
            25,
        )


def _kernels() -> None:
    def words(values: np.ndarray) -> np.ndarray:
        return sax.number_words(sax.sax_letters(slide(values, 300), 4, sax.breakpoints(4)))[0]

    values = np.loadtxt(ECG)
    part = values[:50_000]
    peer = seconds(lambda: sax_via_window(part, 300, 4, 4, nr_strategy=None), 1)
    faster(
        "SAX kernel on 50,000 samples, against saxpy", seconds(lambda: words(part), 9), peer, 500
    )
    codes = words(values)
    codes = codes[reduction.changed_words(codes, codes < 0)]
    tokens = codes.tolist()
    faster(
        f"Sequitur kernel on {len(codes):,} tokens, against scikit-sequitur",
        seconds(lambda: grammar.induce(codes, codes < 0), 9),
        seconds(lambda: sksequitur.parse(tokens)),
        20,
    )


def _growth() -> None:
    times = []
    for samples in (MILLION, 10 * MILLION):
        tables.write(tables.from_values(measure.long_ecg(samples)), "long.csv")
        times.append(
            seconds("surprise discretize -w 300 long.csv | surprise sequitur | surprise density")
        )
    slower(
        "`discretize`, `sequitur`, `density`: 10 million samples against 1", times[1], times[0], 13
    )
    for line in (
        "discretize -w 300 long.csv -o symbols.csv",
        "sequitur symbols.csv -o grammar.csv",
        "density grammar.csv",
        "rules grammar.csv",
        "rra grammar.csv",
        "discords -w 300 long.csv",
    ):
        measure.memory(
            f"`{line.split()[0]}`, 10 million samples", f"surprise {line}", 10 * MILLION, 120
        )


def _distance_calls() -> None:
    figures = [f"`{how}`: {what}" for how in ("all", "rules") for what in ("calls", "bounds")]
    measure.heading("series", "the paper's calls", *figures, "`all`: scanned")
    for series in measure.rows_of(f"cat {DATA}/discords/settings.csv"):
        file = DATA / "discords" / series["file"]
        settings = "-w {window} -p {paa} -a {alphabet} --flat 0".format(**series)
        measure.shell(f"surprise discretize {settings} {file} | surprise sequitur -o g.parquet")
        every, rules = (
            re.findall(
                r"\d+",
                measure.shell(
                    f"surprise rra --flat 0 --top 1 --stats --neighbors {how} <g.parquet"
                ).stderr,
            )
            for how in ("all", "rules")
        )
        counts = [series["rra_distance_calls"], *every[:2], *rules[:2], every[2]]
        measure.row(file.stem, *(f"{int(count):,}" for count in counts))
