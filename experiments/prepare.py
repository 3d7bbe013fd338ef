"""The steps of the experiments that are no `surprise` command. Each prints a file."""

import sys
from pathlib import Path

import numpy as np

from experiments import motifs, synthetic


def sine(which: str) -> None:
    """Thirty noisy waves. The `odd` ones have half the period from 400 to 432."""
    time, is_odd = np.arange(800), which == "odd"
    wave = np.sin(2 * np.pi * time / np.where(is_odd & (time >= 400) & (time < 432), 16, 32))
    print("series,value")
    for seed in range(30):
        noise = np.random.default_rng([seed, is_odd]).normal(0, 0.1, 800)
        print(*(f"{seed},{value}" for value in wave + noise), sep="\n")


def compared(beta: str) -> None:
    print("coreset,stide_average,stide_best,markov_average,markov_best")
    print(*synthetic.compare(float(beta)), sep=",")


def background(file: str) -> None:
    print(motifs.background(Path(file)))


if __name__ == "__main__":
    {"sine": sine, "synthetic": compared, "background": background}[sys.argv[1]](sys.argv[2])
