"""`templates` against Drain3 and against masking the words with digits: accuracy and speed."""

import random
import re
import statistics
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from itertools import product
from pathlib import Path
from string import ascii_lowercase
from unittest.mock import patch

from drain3 import TemplateMiner
from drain3.masking import MaskingInstruction
from drain3.template_miner_config import TemplateMinerConfig

from benchmarks import measure
from benchmarks.measure import DATA, seconds
from surprise_cli import stages
from surprise_cli.algorithms.templates import mining

MILLION = 1_000_000
WITH_DIGIT = re.compile(r"(?<!\S)[^\s\d]*\d\S*")
CONSTANTS = {"FEWEST_VALUES": (2, 3, 4), "FEWEST_WORDS": (3, 4, 6)}

Log = tuple[list[str], list[str]]
"""Its lines and their labels."""


def grouping_accuracy(found: Sequence[Hashable], labels: Sequence[str]) -> float:
    """The share of lines whose group holds exactly the lines of their label (Zhu et al. 2019)."""
    of_found, of_label = Counter(found), Counter(labels)
    pairs = Counter(zip(found, labels, strict=True))
    right = (n for (own, label), n in pairs.items() if n == of_found[own] == of_label[label])
    return sum(right) / len(labels)


def ours(lines: list[str]) -> list[str]:
    return stages.templates(lines)["symbol"].to_pylist()


def digits_masked(lines: list[str]) -> list[str]:
    return [WITH_DIGIT.sub("*", line) for line in lines]


def drain(lines: list[str], masks: bool = False) -> list[int]:
    config = TemplateMinerConfig()
    config.masking_instructions = [MaskingInstruction(WITH_DIGIT.pattern, "*")] * masks
    miner = TemplateMiner(config=config)
    return [miner.add_log_message(line)["cluster_id"] for line in lines]


def accuracy(logs: dict[str, Log]) -> None:
    methods: dict[str, Callable[[list[str]], Sequence[Hashable]]] = {
        "`templates`": ours,
        "Drain3": drain,
        "Drain3, digits masked": lambda lines: drain(lines, masks=True),
        "digits masked": digits_masked,
    }
    measure.heading("method", *logs, "mean")
    for name, method in methods.items():
        scores = [grouping_accuracy(method(lines), labels) for lines, labels in logs.values()]
        measure.row(name, *(f"{score:.3f}" for score in [*scores, statistics.mean(scores)]))
    scores = left_out_in_turn(logs)
    name = "`templates`, thresholds chosen on the other logs"
    measure.row(name, *(f"{score:.3f}" for score in [*scores, statistics.mean(scores)]))


def left_out_in_turn(logs: dict[str, Log]) -> list[float]:
    """Each log's accuracy with the thresholds that do best on the others."""
    tried = []
    for values in product(*CONSTANTS.values()):
        with patch.multiple(mining, **dict(zip(CONSTANTS, values, strict=True))):
            tried.append([grouping_accuracy(ours(own), labels) for own, labels in logs.values()])
    return [
        max(tried, key=lambda scores, at=at: sum(scores) - scores[at])[at]
        for at in range(len(logs))
    ]


def long_log(logs: dict[str, Log], count: int) -> list[str]:
    """Each log over and over, with other digits in the long numbers of each copy's messages."""
    chance, lines = random.Random(0), []
    for own, _ in logs.values():
        pieces = re.split(r"(?<=\d{3})(\d\d)\b", "\n".join(own))
        for _ in range(-(-count // (len(logs) * len(own)))):
            other = f"{chance.randrange(60):02}"
            lines += other.join(pieces[::2]).split("\n")
    return lines[:count]


def unlike_log(count: int) -> list[str]:
    """Lines of random words."""
    chance = random.Random(0)
    words = ["".join(chance.choices(ascii_lowercase, k=7)) for _ in range(count)]
    return [" ".join(chance.choices(words, k=8)) for _ in range(count)]


def named_log(count: int) -> list[str]:
    """Five kinds of line with 5,000 names, which only a comparison of lines shows to vary."""
    chance = random.Random(0)
    names = ["".join(chance.choices(ascii_lowercase, k=7)) for _ in range(5000)]
    kinds = ["job 7 of {} queued", "evicted entry {} after 3 ms", 'renamed "{}" in place']
    kinds += ["Accepted password for {} from 10.0.0.1 port 22", "session closed for user {}"]
    return [
        f"Jan  2 03:04:05 web app[{at}]: {chance.choice(kinds).format(chance.choice(names))}"
        for at in range(count)
    ]


def timed(lines: list[str], runs: int = 3) -> float:
    Path("x.log").write_text("\n".join(lines) + "\n")
    return seconds("surprise templates x.log", runs)


def speed(logs: dict[str, Log]) -> None:
    lines = long_log(logs, MILLION)
    measure.speed_heading()
    tenth, whole = timed(lines[::10]), timed(lines)
    peer = seconds(lambda: drain(lines), runs=1)
    measure.faster("a million lines, file to CSV, against Drain3 in memory", whole, peer, 10)
    measure.memory("a million lines", "surprise templates x.log", MILLION, 600)
    measure.slower("a million lines against 100,000", whole, tenth, 13)
    lines = named_log(MILLION)
    own, peer = timed(lines), seconds(lambda: drain(lines), runs=1)
    measure.faster("a million short lines with 5,000 names, against Drain3", own, peer, 10)
    few, many = (timed(unlike_log(count), runs=1) for count in (10_000, 100_000))
    measure.slower("no two lines alike: 100,000 against 10,000", many, few, 13)


def main() -> None:
    logs = {
        path.stem: (
            path.read_text(errors="replace").splitlines(),
            path.with_suffix(".labels.csv").read_text().split()[1:],
        )
        for path in sorted(DATA.glob("logs/*.log"))
    }
    accuracy(logs)
    speed(logs)
