"""How much memory this process may use, so that what cannot fit is refused before it is tried."""

import os
import resource
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from surprise_cli.errors import DataError

# The bytes that a row takes at the least. They lie below what was measured on a column of zeros,
# the cheapest input, since a file that would fit must never be refused.
_ANY_ROW = 24
_ROW_OF_ONE_SERIES = {"detect": 180, "discords": 80, "templates": 80, "discretize": 45}
# Tokens take less, and so do many series, which are worked on one after the other.
_CHEAPER_COLUMNS = ("series", "symbol", "_field")
# The system itself needs the rest of the machine's memory.
_USABLE_SHARE = 0.9
# Up to here, the system is not asked.
_SURELY_FITS = 64 << 20

_row_bytes: ContextVar[int] = ContextVar("row_bytes", default=_ANY_ROW)


@contextmanager
def for_command(name: str) -> Iterator[None]:
    """Within the block, a row counts for what it takes in this command, as one series."""
    token = _row_bytes.set(_ROW_OF_ONE_SERIES.get(name, _ANY_ROW))
    try:
        yield
    finally:
        _row_bytes.reset(token)


def fits(size: int) -> bool:
    return size <= _SURELY_FITS or size <= limit()[0]


def require(size: int, rows: int = 0, names: Iterable[str] = ()) -> None:
    """Refuse an input if its `size` in bytes, or else the work on its `rows`, cannot fit.

    `names` are those of its columns, or the text in which they stand.
    """
    is_cheap = any(word in name.casefold() for name in names for word in _CHEAPER_COLUMNS)
    if not fits(max(size, rows * (_ANY_ROW if is_cheap else _row_bytes.get()))):
        most, cause = limit()
        raise DataError(
            f"it needs more memory than the {most / 2**30:.1f} GiB that {cause}. Split it, or "
            "give the command more memory."
        )


def limit(root: Path = Path("/")) -> tuple[int, str]:
    """The tightest limit in bytes, and words for what sets it."""
    swap = _swap(root)
    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    found = [(int(_USABLE_SHARE * installed) + swap, "this machine can spare")]
    found += [(most, "its cgroup allows") for most in _cgroup_limits(root, swap)]
    for kind, option in ((resource.RLIMIT_AS, "-v"), (resource.RLIMIT_DATA, "-d")):
        if (most := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            found.append((most, f"ulimit {option} allows"))
    return min(found)


def _swap(root: Path) -> int:
    with suppress(OSError, IndexError, ValueError):
        return int((root / "proc/meminfo").read_text().split("SwapTotal:")[1].split()[0]) << 10
    return 0


def _cgroup_limits(root: Path, swap: int) -> Iterator[int]:
    """Those of this process's group and of the groups above it, with the swap that they may use."""
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        group = Path(path.lstrip("/"))
        for part in (group, *group.parents):
            if not controllers:  # version 2
                folder = root / "sys/fs/cgroup" / part
                if most := _number(folder / "memory.max", 0):
                    yield most + min(swap, _number(folder / "memory.swap.max", swap))
            elif "memory" in controllers.split(","):
                folder = root / "sys/fs/cgroup/memory" / part
                if most := _number(folder / "memory.limit_in_bytes", 0):
                    with_swap = most + swap
                    yield min(with_swap, _number(folder / "memory.memsw.limit_in_bytes", with_swap))


def _number(file: Path, otherwise: int) -> int:
    try:
        return int(file.read_text())
    except (OSError, ValueError):  # It says "max" where there is no limit.
        return otherwise
