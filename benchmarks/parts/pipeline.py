"""`discretize | sequitur | density` with CSV between the stages, against the first release."""

import shlex
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pyarrow as pa

from benchmarks.measure import faster, long_ecg, megabytes, met, row, shell, speed_heading
from surprise_cli import tables

RELEASE = "3f80fd2"
SAMPLES = 10_000_000
PROJECT = Path(__file__).resolve().parents[2]
PYTHON = shlex.quote(sys.executable)


def main() -> None:
    release = _built_release()
    noise = np.random.default_rng(0).normal(size=SAMPLES)
    times = pa.array(np.arange(SAMPLES) + 1_600_000_000).cast(pa.timestamp("s"))
    wave = np.sin(np.arange(SAMPLES) * 2 * np.pi / 120) + 0.3 * noise
    cases = [
        ("ECG with 3 decimals", {"value": long_ecg(SAMPLES)}, "-w 120", ""),
        ("times and a wave with 17 digits", {"time": times, "value": wave}, "-w 120", "--top 3"),
        ("noise with 17 digits", {"value": noise}, "", "--top 3"),
    ]
    speed_heading()
    for name, series, window, top in cases:
        tables.write(pa.table(series), "series.csv")
        stages = [f"discretize {window} series.csv", "sequitur", f"density {top}"]
        ours, our_peak, our_sum = _run(PROJECT, stages)
        theirs, their_peak, their_sum = _run(release, stages)
        if our_sum != their_sum:
            sys.exit(f"{name}: the table is not the one that the release writes.")
        work = f"{name}, `{' '.join(filter(None, [window, top]))}`"
        faster(work, ours, theirs, 2)
        sizes = f"{our_peak:,.0f} MB", f"{their_peak:,.0f} MB", f"{our_peak / their_peak:.2f}"
        row(f"memory: {work}", *sizes, "≤ 1", met(our_peak <= their_peak))


def _run(source: Path, stages: list[str]) -> tuple[float, float, str]:
    """The seconds, the megabytes of the largest stage, and the checksum of the output."""
    command = f"PYTHONPATH={shlex.quote(str(source))} {PYTHON} -m surprise_cli"
    line = " | ".join([*(f"{command} {stage}" for stage in stages), "cksum > sum"])
    start = time.perf_counter()
    peak = megabytes(f"bash -o pipefail -c {shlex.quote(line)}")
    return time.perf_counter() - start, peak, Path("sum").read_text()


def _built_release() -> Path:
    """The release with its kernels. It is built once, and kept in `build/`."""
    folder = PROJECT / "build" / f"release-{RELEASE}-{sys.implementation.cache_tag}"
    if not (folder / "is-built").exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        place = shlex.quote(str(folder))
        shell(f"git -C {shlex.quote(str(PROJECT))} archive {RELEASE} | tar -x -C {place}")
        shell(f"cd {place} && {PYTHON} setup.py build_ext --inplace")
        shell(f"{PYTHON} -m compileall -q {place}/surprise_cli")
        (folder / "is-built").touch()
    return folder
