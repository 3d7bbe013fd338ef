"""Clocks, a memory gauge, and tables in Markdown."""

import csv
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

DATA = Path(os.environ.get("SURPRISE_DATA", "../shared/data")).resolve()
STUMPY_SAMPLES = 50_000

# A child starts with its parent's peak memory, so a small process has to do the measuring.
_GAUGE = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1], shell=True, check=True, stdout=subprocess.DEVNULL);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def shell(line: str) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{line}\n{done.stderr}")
    return done


def rows_of(line: str) -> list[dict[str, str]]:
    """The CSV that a line of shell prints."""
    return list(csv.DictReader(shell(line).stdout.splitlines()))


def seconds(work: str | Callable[[], object], runs: int = 3) -> float:
    """The median time of a function, or of a line of shell whose output is thrown away."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        shell(f"{work} >/dev/null") if isinstance(work, str) else work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def megabytes(line: str) -> float:
    """The peak memory of the largest process in a line of shell."""
    peak = int(subprocess.check_output([sys.executable, "-S", "-c", _GAUGE, line]))
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def stumpy_seconds(samples: int, window: int) -> float:
    """The time of `stumpy.stump` with a warm JIT, scaled by n² from `STUMPY_SAMPLES`."""
    return _stumpy_seconds(window) * (samples / STUMPY_SAMPLES) ** 2


@cache
def _stumpy_seconds(window: int) -> float:
    import stumpy

    values = np.loadtxt(DATA / "discords/ecg-300.txt")[:STUMPY_SAMPLES]
    stumpy.stump(values[:2000], window)
    return seconds(lambda: stumpy.stump(values, window))


def long_ecg(samples: int) -> np.ndarray:
    """`ecg-300` over and over, with enough noise that no repeat is exact."""
    beats = np.loadtxt(DATA / "discords/ecg-300.txt")
    noise = np.random.default_rng(0).normal(0, 0.02 * beats.std(), samples)
    return np.round(np.resize(beats, samples) + noise, 3)


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def speed_heading() -> None:
    heading("work", "ours", "against", "ratio", "target", "met")


def faster(work: str, ours: float, peer: float, least: float) -> None:
    ratio = peer / ours
    row(
        work, _time(ours), _time(peer), f"{ratio:,.1f}× faster", f"≥ {least:g}", met(ratio >= least)
    )


def slower(work: str, ours: float, base: float, most: float) -> None:
    ratio = ours / base
    row(work, _time(ours), _time(base), f"{ratio:.1f}× the time", f"≤ {most:g}", met(ratio <= most))


def compared(work: str, ours: float, peer: float) -> None:
    """A row without a target."""
    row(work, _time(ours), _time(peer), f"{ours / peer:,.1f}× the time", "", "")


def memory(work: str, line: str, count: int, bytes_each: int) -> None:
    peak, allowed = megabytes(line), 250 + bytes_each * count / 1e6
    row(
        f"memory: {work}",
        f"{peak:,.0f} MB",
        f"{allowed:,.0f} MB",
        f"{peak / allowed:.2f}",
        "≤ 1",
        met(peak <= allowed),
    )


def memory_stays(work: str, peak: float, base: float) -> None:
    """A row for memory that may grow by a tenth at most."""
    sizes = f"{peak:.0f} MB", f"{base:.0f} MB"
    row(f"memory: {work}", *sizes, f"{peak / base:.2f}", "≤ 1.1", met(peak <= 1.1 * base))


def met(holds: bool) -> str:
    return "yes" if holds else "**no**"


def _time(duration: float) -> str:
    return f"{duration:.3g} s" if duration >= 0.1 else f"{duration * 1000:.3g} ms"
