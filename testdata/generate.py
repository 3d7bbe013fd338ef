"""Write the sample files beside this script. All are synthetic, and the same on every run.

The files in `format-1/` are not made here. They are as the first release wrote them, and stay so.
"""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent


def write(name, *lines):
    (HERE / name).write_text("".join(f"{line}\n" for line in lines))


def ecg(random):
    """Forty heartbeats of about 120 samples. The 25th is wide and upside down."""
    waves = [(0.2, 0.04, 0.15), (0.4, 0.02, 1.0), (0.45, 0.02, -0.25), (0.7, 0.06, 0.35)]
    odd = [(0.4, 0.06, -0.7), (0.65, 0.08, 0.45)]
    beats = []
    for number in range(40):
        phase = np.linspace(0, 1, random.integers(116, 125), endpoint=False)
        shape = odd if number == 24 else waves
        beats.append(sum(high * np.exp(-(((phase - at) / wide) ** 2)) for at, wide, high in shape))
    start = sum(map(len, beats[:24]))
    values = np.concatenate(beats)
    values += random.normal(0, 0.015, len(values))
    write("ecg.csv", "value", *(f"{value:.4f}" for value in values))
    return f"ecg.csv,{start},{start + len(beats[24])}"


def load(random):
    """Power use each quarter hour: four normal weeks, then two with an afternoon's outage."""
    quarter = np.arange(42 * 96)
    hour = quarter % 96 / 4
    values = 40 + 25 * np.exp(-(((hour - 9) / 2.5) ** 2)) + 35 * np.exp(-(((hour - 18) / 3) ** 2))
    values += random.normal(0, 1.2, len(values))
    outage = slice(37 * 96 + 60, 37 * 96 + 80)
    values[outage] = random.normal(38, 1.2, 20)
    first = datetime(2026, 3, 2)
    rows = [
        f"{first + timedelta(minutes=15 * at):%Y-%m-%d %H:%M},{value:.2f}"
        for at, value in enumerate(values)
    ]
    write("load.csv", "time,kW", *rows)
    write("normal.csv", "time,kW", *rows[: 28 * 96])
    write("today.csv", "time,kW", *rows[37 * 96 : 38 * 96])
    return f"load.csv,{outage.start},{outage.stop}"


def events(random):
    """Logs of sessions. In the second, one session goes from failed logins to an export."""

    def sessions(count):
        for _ in range(count):
            yield from ["connect", *["denied"] * (random.random() < 0.1), "login"]
            yield from random.choice(["read", "search", "write"], random.integers(1, 6))
            yield "logout"

    write("normal.log", *sessions(400))
    odd = ["connect", "denied", "denied", "denied", "login", "export", "logout"]
    write("events.log", *sessions(60), *odd, *sessions(40))


def dna(random):
    """Random DNA. Most promoters hold TGACGTCATC, half of them with one letter changed."""

    def records(name, count, motif):
        for number in range(count):
            letters = random.choice(list("ACGT"), 300, p=[0.3, 0.2, 0.2, 0.3])
            if motif and number % 6:
                at = random.integers(280)
                letters[at : at + len(motif)] = list(motif)
                if number % 2:
                    letters[at + random.integers(len(motif))] = random.choice(list("ACGT"))
            yield f">{name}{number + 1}"
            yield from ("".join(line) for line in letters.reshape(-1, 60))

    write("background.fasta", *records("background", 60, ""))
    write("promoters.fasta", *records("promoter", 30, "TGACGTCATC"))


def track(random):
    """Twelve laps of a park. The eighth takes a detour."""
    angle = np.arange(12 * 100) * (2 * np.pi / 100)
    reach = np.ones(len(angle))
    reach[730:760] -= 0.7 * np.sin(np.linspace(0, np.pi, 30))
    lat = 52.36 + 0.004 * reach * np.sin(angle) + random.normal(0, 2e-5, len(angle))
    lon = 4.87 + 0.009 * reach * np.cos(angle) + random.normal(0, 2e-5, len(angle))
    write("track.csv", "lat,lon", *(f"{a:.6f},{b:.6f}" for a, b in zip(lat, lon, strict=True)))


def pump(random):
    """A pump's sensors, each minute. From row 1400, the flow ignores the load for an hour."""

    def drifting():
        return np.convolve(random.normal(size=2200), 0.9 ** np.arange(200))[200:2200] / 2.3

    load = drifting()
    carried = load.copy()
    carried[1400:1460] = random.normal(-1.5, 0.1, 60)
    sensors = {
        "pressure": 4 + 0.3 * load + random.normal(0, 0.02, 2000),
        "current": 12 + 0.8 * load + random.normal(0, 0.08, 2000),
        "flow": 80 + 6 * carried + random.normal(0, 0.4, 2000),
        "voltage": random.normal(230, 2, 2000),
    }
    first = datetime(2026, 3, 2)
    rows = [
        ",".join(
            [f"{first + timedelta(minutes=at):%Y-%m-%d %H:%M}", *(f"{one:.2f}" for one in row)]
        )
        for at, row in enumerate(zip(*sensors.values(), strict=True))
    ]
    write("pump.csv", ",".join(["time", *sensors]), *rows)


if __name__ == "__main__":
    labels = [ecg(np.random.default_rng(1)), load(np.random.default_rng(2))]
    write("labels.csv", "file,start,end", *labels)
    events(np.random.default_rng(3))
    dna(np.random.default_rng(4))
    track(np.random.default_rng(5))
    pump(np.random.default_rng(6))
