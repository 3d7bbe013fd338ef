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


def shop(random):
    """A shop's raw log on two days. The second has a new error, a burst and a missing step."""
    users = ["alice", "bob", "carol", "dave", "erin", "frank", "grace", "heidi"]
    trace = [
        "java.sql.SQLException: could not extend file: No space left on device",
        "\tat shop.db.Pool.execute(Pool.java:212)",
        "\tat shop.orders.Store.save(Store.java:58)",
        "\tat shop.http.Server.handle(Server.java:131)",
    ]

    def request(fault):
        """Its messages, each with its level and logger."""
        number, order = random.integers(1, 900), random.integers(10_000, 99_999)
        yield f"INFO  http: {{}} Request from 10.0.{random.integers(8)}.{random.integers(2, 250)}"
        yield f"INFO  auth: {{}} Signed in user {random.choice(users)} with a token"
        if random.random() < 0.3:
            yield f"INFO  cache: {{}} Cache miss for /items/{number}"
        if fault or random.random() < 0.5:
            yield f"INFO  stock: {{}} Reserved {random.integers(1, 5)} of item {number}"
            if fault != "unpaid":
                yield f"INFO  payment: {{}} Charged {random.uniform(5, 200):.2f} EUR"
            if fault == "error":
                yield "\n".join([f"ERROR orders: {{}} Could not save order {order}", *trace])
            else:
                yield f"INFO  orders: {{}} Saved order {order}"
        else:
            yield f"INFO  stock: {{}} Listed {random.integers(1, 40)} items"
        yield f"INFO  http: {{}} Request done in {random.integers(8, 300)} ms"

    def day(first, requests, faults):
        now = first
        for number in range(requests):
            now += timedelta(seconds=random.uniform(5, 25))
            key = f"req-{random.integers(1, 10)}{random.integers(1 << 20):05x}"
            messages = [message.format(key) for message in request(faults.get(number))]
            slow = 40 if faults.get(number - 1) == "burst" else int(random.random() < 0.05)
            for _ in range(slow):
                wait = random.integers(100, 900)
                messages.append(f"WARN  pool: Connection is slow, retrying in {wait} ms")
            for message in messages:
                now += timedelta(milliseconds=int(random.integers(2, 60)))
                yield f"{now.isoformat(' ', 'milliseconds')} {message}"

    write("app-normal.log", *day(datetime(2026, 3, 2, 9), 300, {}))
    faults = {50: "error", 100: "burst", 160: "unpaid"}
    write("app.log", *day(datetime(2026, 3, 3, 9), 200, faults))


def hosts(random):
    """The load of twelve hosts of different sizes. All are busy at noon, and later web07 sags."""
    minutes = np.arange(0, 1440, 10)
    load = 1 - 0.4 * np.cos(2 * np.pi * minutes / 1440) + 0.8 * (np.abs(minutes - 720) < 40)
    values = random.uniform(20, 200, (12, 1)) * (load + random.normal(0, 0.03, (12, len(load))))
    values[6, 100:118] *= 0.75
    rows = (
        f"2026-03-02 {minute // 60:02}:{minute % 60:02}," + ",".join(f"{one:.1f}" for one in row)
        for minute, row in zip(minutes, values.T, strict=True)
    )
    write("hosts.csv", "time," + ",".join(f"web{host:02}" for host in range(1, 13)), *rows)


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
    shop(np.random.default_rng(7))
    hosts(np.random.default_rng(8))
