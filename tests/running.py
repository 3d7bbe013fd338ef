"""Running the real command."""

import csv
import io
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.public_data import ROOT

SAMPLES = ROOT / "testdata"
ENVIRONMENT = {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}


@dataclass
class Run:
    status: int
    out: bytes
    err: str

    @property
    def rows(self):
        assert self.status in (0, 3), self.err
        return list(csv.DictReader(io.StringIO(self.out.decode(), newline="")))

    def column(self, name, convert=str):
        return [convert(row[name]) for row in self.rows]


def sh(script, cwd=SAMPLES, stdin=b"", timeout=120):
    """A line of bash, in which a pipeline fails if any of its stages does."""
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", script],
        cwd=cwd,
        env=ENVIRONMENT,
        input=stdin,
        capture_output=True,
        timeout=timeout,
    )
    run = Run(done.returncode, done.stdout, done.stderr.decode())
    assert "Traceback" not in run.err, run.err
    return run
