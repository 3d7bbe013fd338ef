"""Coverage-guided fuzzing of the readers, and through them of the kernels. Run by `make fuzz`."""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["surprise_cli"]):
    from surprise_cli.tables import reading  # noqa: F401
    from tests.tables import any_bytes, any_log

FILE = Path(tempfile.mkdtemp(dir=".")) / "file"
AS_LOG = 255


def one(content):
    """The first byte picks how the rest is read."""
    if content:
        FILE.write_bytes(content[1:])
        if content[0] == AS_LOG:
            any_log.use(FILE)
        else:
            any_bytes.use(FILE, *any_bytes.LAYOUTS[content[0] % len(any_bytes.LAYOUTS)])


if __name__ == "__main__":
    for number, sample in enumerate(any_bytes.samples()):
        for layout in range(len(any_bytes.LAYOUTS)):
            Path(sys.argv[1], f"{number}-{layout}").write_bytes(bytes([layout]) + sample)
    for number, sample in enumerate(any_log.SAMPLES):
        Path(sys.argv[1], f"log-{number}").write_bytes(bytes([AS_LOG]) + sample)
    atheris.Setup(sys.argv, one)
    atheris.Fuzz()
