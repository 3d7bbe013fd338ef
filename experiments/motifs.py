"""The motif benchmark of Tompa et al. (2005), with their measures."""

import csv
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

SETTING = "--mismatches 1 --both-strands --min-length 6 --max-length 10 --order 3"


def prepare(data: Path) -> list[Path]:
    """The sets. Each one's background, the other sets of its species, is written here."""
    sets = sorted((data / "tompa").glob("*.fasta"))
    for own in sets:
        species = re.match("[a-z]+", own.name)[0]
        others = [path for path in sets if path != own and path.name.startswith(species)]
        Path(f"{own.stem}.background").write_text("\n".join(path.read_text() for path in others))
    return sets


def command(path: Path, more: str) -> str:
    return f"surprise coreset {SETTING} -r {path.stem}.background --occurrences {more} {path}"


def judge(
    data: Path, predictions: dict[str, list[dict[str, str]]], top: int
) -> tuple[float, float]:
    """The nCC over all sets together, and the share of sites of which a quarter is predicted."""
    sites = defaultdict(list)
    for site in csv.DictReader((data / "tompa/labels.csv").read_text().splitlines()):
        sites[site["file"], site["series"]].append(slice(int(site["start"]), int(site["end"])))
    known, predicted, hits = [], [], []
    for name, places in predictions.items():
        for record in (data / "tompa" / name).read_text().split(">")[1:]:
            series, *lines = record.split()
            true, ours = np.zeros((2, sum(map(len, lines))), dtype=bool)
            for place in places:
                if place["series"] == series and int(place["rank"]) <= top:
                    ours[int(place["start"]) : int(place["end"])] = True
            for site in sites[name, series]:
                true[site] = True
                hits.append(ours[site].mean() >= 0.25)
            known.append(true)
            predicted.append(ours)
    return np.corrcoef(np.concatenate(known), np.concatenate(predicted))[0, 1], np.mean(hits)
