"""Run the examples of the manual, and paste what each prints into the page.

    python -m docs.paste [PAGE...]    # such as docs/tutorial.md; by default all, and the README

Each block marked `sh`, `python` or `make` is an example. Those of one page run in order, in a
fresh copy of testdata/. Those of the README run in the folder above that copy, as in a clone.
Blocks marked `console` install things or start servers, and are not run.

Standard output is a terminal of 100 columns, without colour. What an example prints goes into a
block marked `output` right below it, and is cut after 40 lines.

An example must exit with 0 and print nothing on stderr, unless its opening fence says otherwise:

    ```sh stderr             it must print on stderr, which is pasted above its standard output
    ```sh status=3           it must exit with 3, and a last line of the output says so
    ```sh stderr status=1    both
"""

import errno
import math
import os
import pty
import re
import select
import shutil
import signal
import subprocess
import sys
import termios
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WIDTH, HEIGHT = 100, 50
MOST_LINES = 40
TIMEOUT_SECONDS = 120

RUNNERS = {
    "sh": ["bash", "-eo", "pipefail"],
    "python": [sys.executable],
    "make": ["make", "-f"],
}
EXAMPLE = re.compile(
    r"^(?P<block>```(?P<language>sh|python|make)(?P<marks> [^\n]*)?\n(?P<code>.*?)^```$)"
    r"(?:\n+```output\n(?P<output>.*?)^```$)?",
    re.DOTALL | re.MULTILINE,
)
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
_LONG_DECIMAL = re.compile(r"\.\d{10}")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


class ExampleError(Exception):
    """An example did not behave as its page says that it does."""


@dataclass
class Run:
    status: int
    out: str
    err: str


def refreshed(page: Path) -> str:
    """The text of `page` with current outputs. An output that still agrees is left as it is."""
    text = page.read_text(encoding="utf-8")
    if re.search(r"^```output$", EXAMPLE.sub("", text), re.MULTILINE):
        raise ExampleError("an `output` block does not stand right below an example.")
    with TemporaryDirectory() as scratch:
        samples = Path(scratch, "testdata")
        # `copy` dates the files today, so that no example depends on the age of the clone.
        shutil.copytree(ROOT / "testdata", samples, copy_function=shutil.copy)
        folder = samples.parent if page.name == "README.md" else samples
        return EXAMPLE.sub(lambda example: _with_output(example, folder), text)


def agree(pasted: str, printed: str) -> bool:
    """Whether two outputs are equal, but for the last digits of long decimals.

    CSV spells a number with up to 17 digits, and the last few depend on the CPU. So two numbers
    may differ by one part in a billion if either has ten decimals or more.
    """
    old, new = _NUMBER.split(pasted), _NUMBER.split(printed)
    return old[::2] == new[::2] and all(map(_same_number, old[1::2], new[1::2]))


def _same_number(old: str, new: str) -> bool:
    if not _LONG_DECIMAL.search(f"{old} {new}"):
        return old == new
    return math.isclose(float(old), float(new), rel_tol=1e-9, abs_tol=1e-12)


def _with_output(example: re.Match[str], folder: Path) -> str:
    (folder / "example").write_text(example["code"], encoding="utf-8")
    try:
        run = _run_on_terminal([*RUNNERS[example["language"]], "example"], folder)
        _check(run, (example["marks"] or "").split())
    except ExampleError as error:
        raise ExampleError(f"this example\n{example['block']}\n{error}") from None
    output = _shown(run)
    if not output:
        return example["block"]
    if agree(example["output"] or "", output):
        return example[0]
    return f"{example['block']}\n\n```output\n{output}```"


def _check(run: Run, marks: list[str]) -> None:
    status = 0
    for mark in marks:
        if stated := re.fullmatch(r"status=(\d+)", mark):
            status = int(stated[1])
        elif mark != "stderr":
            raise ExampleError(f"is marked `{mark}`. The marks are `stderr` and `status=N`.")
    if run.status != status or "Traceback" in run.err:
        raise ExampleError(f"exited with {run.status}, where {status} is expected.\n{run.err}")
    if run.err and "stderr" not in marks:
        raise ExampleError(f"is not marked `stderr`, but printed there:\n{run.err}")
    if not run.err and "stderr" in marks:
        raise ExampleError("is marked `stderr`, but printed nothing there.")
    # `|| echo "status $?"` turns any failure into a success. Only 3, for a finding, is harmless.
    if not marks and (hidden := re.search(r"status (?!3\b)\d+", run.out)):
        raise ExampleError(f"printed `{hidden[0]}`, so a command in it failed.")


def _shown(run: Run) -> str:
    text = _COLOUR.sub("", run.err + run.out)
    lines = "\n".join(line.rstrip() for line in text.splitlines()).strip("\n").splitlines()
    if len(lines) > MOST_LINES + 1:
        lines[MOST_LINES:] = [f"[... {len(lines) - MOST_LINES:,} more lines]"]
    if run.status:
        lines.append(f"[exit status {run.status}]")
    return "".join(f"{line}\n" for line in lines)


def _run_on_terminal(command: list[str], folder: Path) -> Run:
    """Stderr goes to a file, so that no progress bar is drawn."""
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (HEIGHT, WIDTH))
    with (
        TemporaryFile() as errors,
        subprocess.Popen(
            command,
            cwd=folder,
            env=_environment(),
            stdin=subprocess.DEVNULL,
            stdout=terminal,
            stderr=errors,
            start_new_session=True,
        ) as process,
    ):
        os.close(terminal)
        try:
            out = _read_until_closed(screen)
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        finally:
            os.close(screen)
        status = process.wait()
        errors.seek(0)
        return Run(status, out.decode(), errors.read().decode())


def _read_until_closed(screen: int) -> bytes:
    out, deadline = b"", time.monotonic() + TIMEOUT_SECONDS
    while (left := deadline - time.monotonic()) > 0 and select.select([screen], [], [], left)[0]:
        try:
            chunk = os.read(screen, 1 << 16)
        except OSError as error:
            if error.errno != errno.EIO:  # This is how Linux says that the last writer has gone.
                raise
            chunk = b""
        if not chunk:
            return out
        out += chunk
    raise ExampleError(f"did not end within {TIMEOUT_SECONDS} seconds.")


def _environment() -> dict[str, str]:
    """The caller's, without what would change an output. A make within make names its folder."""
    dropped = ("MAKE", "MFLAGS", "LANGUAGE", "FORCE_COLOR", "TTY_", "PYTHONIOENCODING")
    return {name: value for name, value in os.environ.items() if not name.startswith(dropped)} | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "COLUMNS": str(WIDTH),
        "LINES": str(HEIGHT),
        "TERM": "xterm",
        "NO_COLOR": "1",
        "LC_ALL": "C.UTF-8",
        "PYTHONUTF8": "0",
        "TZ": "UTC",
    }


def main(names: list[str]) -> int:
    if any(name.startswith("-") for name in names):
        print(__doc__)
        return 0
    status = 0
    for page in [*map(Path, names)] or PAGES:
        try:
            before, text = page.read_text(encoding="utf-8"), refreshed(page)
            if page.read_text(encoding="utf-8") != before:
                raise ExampleError("it was edited while its examples ran. Run this again.")
        except (ExampleError, OSError) as error:
            print(f"{page}: {error}", file=sys.stderr)
            status = 1
            continue
        if text != before:
            page.write_text(text, encoding="utf-8")
            print(f"{page}: outputs pasted")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
