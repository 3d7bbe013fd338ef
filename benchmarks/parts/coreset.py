"""`coreset`: its accuracy on the paper's synthetic data and on motifs, and its speed."""

import time
from pathlib import Path

from benchmarks import measure
from benchmarks.measure import seconds, slower
from benchmarks.parts.trees import MILLION, write_symbols
from experiments import motifs, synthetic


def main() -> None:
    peers = [f"{peer}: {how}" for peer in synthetic.PEERS for how in ("average", "best")]
    measure.heading("anomalies", "β", "`coreset`", *peers)
    for name, copies in (("repeated", synthetic.REPEATED), ("each once", synthetic.ONCE)):
        for beta in synthetic.BETAS:
            measure.row(
                name, beta, *(f"{figure:.2f}" for figure in synthetic.compare(beta, copies))
            )

    start = time.perf_counter()
    predictions = {}
    for path in motifs.sets(measure.DATA):
        Path("background").write_text(motifs.background(path))
        predictions[path.name] = measure.rows_of(
            f"surprise coreset {motifs.SETTING} -r background {path}"
        )
    duration = time.perf_counter() - start
    measure.heading("motifs", "nCC", "site sensitivity")
    for top in (1, 32):
        measure.row(
            f"top {top}",
            *(f"{figure:.3f}" for figure in motifs.judge(measure.DATA, predictions, top)),
        )

    measure.speed_heading()
    slower("the 52 motif sets, against 15 minutes", duration, 900, 1)
    times = []
    for count in (MILLION // 10, MILLION, 10 * MILLION):
        write_symbols("x.parquet", count, "acgt", seed=1, planted=True)
        times.append(seconds("surprise coreset x.parquet"))
        if count == MILLION:
            slower(
                "a million symbols, against `build-tree`",
                times[-1],
                seconds("surprise build-tree x.parquet -o t.parquet"),
                10,
            )
    slower("1 million symbols against 100,000", times[1], times[0], 15)
    slower("10 million symbols against 1", times[2], times[1], 15)
    measure.memory("10 million symbols", "surprise coreset x.parquet", 10 * MILLION, 300)
