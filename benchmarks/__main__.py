"""Run the parts named on the command line, or all of them, in a scratch folder."""

import contextlib
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.measure import DATA

PARTS = [file.stem for file in sorted(Path(__file__).with_name("parts").glob("[a-z]*.py"))]

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"There is no part {unknown.pop()}. The parts are: {' '.join(PARTS)}")
if not DATA.is_dir():
    sys.exit(f"The public data is not in {DATA}. docs/data.md says where to get it.")
for part in sys.argv[1:] or PARTS:
    module = import_module(f"benchmarks.parts.{part}")
    print(f"\n## {part}", flush=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        module.main()
