"""The motif benchmark of Tompa et al. (2005), with their measures."""

import csv
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

SETTING = Path(__file__).with_suffix(".setting").read_text().strip()


def sets(data: Path) -> list[Path]:
    return sorted((data / "tompa").glob("*.fasta"))


def background(own: Path) -> str:
    """The other sets of its species."""
    others = sorted(own.parent.glob(f"{re.match('[a-z]+', own.name)[0]}*.fasta"))
    return "\n".join(path.read_text() for path in others if path != own)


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
