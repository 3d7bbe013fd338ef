"""The public data sets, which live outside the repository. Tests that need them skip without."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("SURPRISE_DATA", ROOT.parent / "shared" / "data")).resolve()

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"no public data in {DATA}")

PAPER_SERIES = {
    row["file"]: {name: int(row[name]) for name in ("window", "paa", "alphabet")}
    for path in DATA.glob("discords/settings.csv")
    for row in csv.DictReader(path.read_text().splitlines())
}
