"""`build-tree` and `tarzan`, against bare suffix sorting and against themselves."""

import numpy as np
import pyarrow as pa
from pydivsufsort import divsufsort, kasai

from benchmarks import measure
from benchmarks.measure import seconds, slower
from surprise_cli import tables
from surprise_cli.tables import columns

MILLION = 1_000_000
TARZAN = "surprise tarzan -r r.tree.parquet x.tree.parquet --top 10 -l"
WORK = {
    "`build-tree`": "surprise build-tree x.parquet -o x.tree.parquet",
    "`tarzan -l 10`": f"{TARZAN} 10",
    "`tarzan -l all`": f"{TARZAN} all",
}


def write_symbols(
    name: str, count: int, letters: str, seed: int, planted: bool = False
) -> np.ndarray:
    codes = np.random.default_rng(seed).integers(len(letters), size=count, dtype=np.int32)
    if planted:  # words of 8, 12 and 20 letters, 50 times each
        places = np.linspace(100, count - 100, 150, dtype=int)
        for at, (start, end) in zip(places, [(0, 8), (8, 20), (20, 40)] * 50, strict=True):
            codes[at : at + end - start] = codes[start:end]
    tables.write(pa.table({"symbol": columns.coded(codes, columns.texts(letters))}), name)
    return codes.astype(np.uint8)


def main() -> None:
    measure.speed_heading()
    for sort, letters in (("random", "acgt"), ("one letter", "a")):
        times = []
        for count in (MILLION, 10 * MILLION):
            text = write_symbols("x.parquet", count, letters, seed=1)
            write_symbols("r.parquet", count, letters, seed=2)
            measure.shell("surprise build-tree r.parquet -o r.tree.parquet")
            times.append({name: seconds(line) for name, line in WORK.items()})
        small, large = times
        if sort == "random":
            bare = seconds(lambda text=text: kasai(text, divsufsort(text)))
            slower("`build-tree`, against `divsufsort` and `kasai`", large["`build-tree`"], bare, 4)
            slower(
                "`tarzan -l 10`, against `build-tree`",
                large["`tarzan -l 10`"],
                large["`build-tree`"],
                2,
            )
        for name in WORK:
            slower(f"{name}, {sort}: 10 million symbols against 1", large[name], small[name], 13)
        for name, line in WORK.items():
            measure.memory(f"{name}, {sort}", line, 10 * MILLION * (1 + ("tarzan" in line)), 120)
