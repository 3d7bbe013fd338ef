"""One table of each paper's figure beside ours, from the results that the Makefile has made."""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from experiments import motifs, synthetic

Row = tuple[str, str, str]

# Table 1 of Senin et al.: the percentage of the exact discord that RRA's overlaps.
OVERLAPS = {
    **{"commute": 100.0, "dutch-power": 96.3, "ecg-0606": 79.2, "ecg-308": 97.7, "ecg-15": 65.0},
    **{"ecg-108": 89.7, "ecg-300": 83.0, "ecg-318": 80.7, "nprs-43": 96.0, "nprs-44": 61.7},
    **{"video-gun": 89.3, "tek-14": 72.7, "tek-16": 65.6, "tek-17": 100.0},
}
# Table 1 of Sadoddin et al.
BEATS = {"124": "VVV NNV", "201": "VNNV jNjAj", "223": "VVV VNV", "231": "MRM MNM"}
HOLIDAY_WEEKS = {0, 1, 5, 6, 8, 39, 40}
DETOUR = 11769, 11777


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def overlap(found: dict[str, str], start: int, end: int) -> int:
    return max(0, min(int(found["end"]), end) - max(int(found["start"]), start))


def tarzan(out: Path, data: Path) -> Iterator[Row]:
    hits = sum(overlap(found, 400, 432) > 0 for found in rows(out / "sine.csv"))
    yield "Tarzan: the sine's halved period", "found", f"found in {hits} of 30"
    if (data / "discords/dutch-power.txt").exists():
        weeks = [int(found["start"]) // 672 for found in rows(out / "holidays.csv")]
        ours = f"{len(HOLIDAY_WEEKS.intersection(weeks))}, with `mean`"
        yield "Tarzan: holiday weeks in the top 3", "3, with `slope`", ours


def grammar(out: Path, data: Path) -> Iterator[Row]:
    for name, theirs in OVERLAPS.items():
        if (data / f"discords/{name}.txt").exists():
            [exact] = rows(out / f"{name}.discords.csv")
            start, end = int(exact["start"]), int(exact["end"])
            shares = [
                overlap(found, start, end) / (end - start)
                for found in rows(out / f"{name}.rra.csv")
            ]
            ours = f"{max(shares):.1%}, at rank {np.argmax(shares) + 1}" if any(shares) else "none"
            yield f"RRA: overlap with the exact discord, {name}", f"{theirs}%", ours
    if (data / "gps/commute.csv").exists():
        ranks = [found["rank"] for found in rows(out / "detour.csv") if overlap(found, *DETOUR)]
        yield "Density: the GPS detour", "rank 1", f"rank {ranks[0]}" if ranks else "not found"


def core_patterns(out: Path, data: Path) -> Iterator[Row]:
    for beta in synthetic.BETAS:
        mcc = {name: float(value) for name, value in rows(out / f"synthetic-{beta}.csv")[0].items()}
        ours = "{coreset:.2f}; peers' average {stide_average:.2f} and {markov_average:.2f}".format(
            **mcc
        )
        yield f"Core sets: MCC at β = {beta}", "above the peers' average", ours
    for record, theirs in BEATS.items():
        if (path := data / f"mitbih/{record}.csv").exists():
            odd = np.array([beat["rhythm"] not in ("N", "AFIB") for beat in rows(path)])
            covered, places = np.zeros_like(odd), rows(out / f"{record}.beats.csv")
            for place in places:
                covered[int(place["start"]) : int(place["end"])] = True
            patterns = " ".join(dict.fromkeys(place["pattern"] for place in places))
            yield (
                f"Core sets: MIT-BIH {record}",
                theirs,
                f"{patterns}; MCC {synthetic.mcc(covered, odd):.2f}",
            )
    if sets := motifs.sets(data):
        found = {path.name: rows(out / f"{path.stem}.motifs.csv") for path in sets}
        yield (
            "Core sets: nCC of the top motif",
            "near Weeder's 0.15",
            f"{motifs.judge(data, found, 1)[0]:.3f}",
        )
        yield (
            "Core sets: sites found by the top 32",
            "about half",
            f"{motifs.judge(data, found, 32)[1]:.0%}",
        )


if __name__ == "__main__":
    out, data = map(Path, sys.argv[1:])
    print("| experiment | the paper | ours |\n| --- | --- | --- |")
    for paper in (tarzan, grammar, core_patterns):
        for row in paper(out, data):
            print(f"| {' | '.join(row)} |")
    if not data.is_dir():
        print(f"\nThere is no {data}, so only the synthetic experiments ran. See docs/data.md.")
