"""The public data sets, which live outside the repository. Tests that need them skip without."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("SURPRISE_DATA", ROOT.parent / "shared" / "data")).resolve()

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"no public data in {DATA}")
