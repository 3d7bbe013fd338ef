"""Where output goes: to standard output, or to a file that appears whole or not at all."""

import fcntl
import os
import re
import shutil
import signal
import stat
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from surprise_cli.errors import DataError

Target = str | os.PathLike[str]

_PIPE_SIZE = 1 << 20
_MOST_LINKS = 40
_STANDARD = {"/dev/stdout": 1, "/dev/stderr": 2}
_NUMBERED = re.compile(r"/(?:dev|proc/self|proc/([0-9]+)(?:/task/[0-9]+)?)/fd/([0-9]{1,9})")


@contextmanager
def opened(target: Target, durable: bool = False) -> Iterator[BinaryIO]:
    """A stream to `target`, where `-` is standard output. After an error, a file is as it was.

    A `durable` file is on the disk when the block ends, and so outlasts a power cut.
    """
    name = os.fspath(target)
    with writing_to(name), _stream(name, durable) as stream:
        yield stream


def check_replaceable(target: Target) -> None:
    """Fail now if `opened` could not replace this file later."""
    with writing_to(os.fspath(target)):
        _draft_of(Path(os.path.realpath(target))).close()


def descriptor_named(name: str) -> int | None:
    """The open file that a name like `-` or `/dev/fd/3`, or a link to one, stands for."""
    if name == "-":
        return 1
    found = _open_file(name)
    return found[1] if found and found[0] == os.getpid() else None


def _open_file(name: str) -> tuple[int, int] | None:
    """The process and descriptor that a name leads to. `realpath` would go on to their file."""
    for _ in range(_MOST_LINKS):
        folder, last = os.path.split(name)
        path = Path(os.path.realpath(folder), last)
        if standard := _STANDARD.get(str(path)):
            return os.getpid(), standard
        if numbered := _NUMBERED.fullmatch(str(path)):
            return int(numbered[1] or os.getpid()), int(numbered[2])
        try:
            name = str(path.parent / path.readlink())
        except OSError:
            break
    return None


@contextmanager
def writing_to(name: str) -> Iterator[None]:
    """Turn a failure of the system in the block into an error that names the target."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise DataError(f"cannot write it: {reason}.", "stdout" if name == "-" else name) from None


@contextmanager
def _stream(name: str, durable: bool) -> Iterator[BinaryIO]:
    descriptor = descriptor_named(name)
    if descriptor is not None:
        with suppress(OSError, AttributeError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)
        with open(descriptor, "wb", closefd=False) as stream:
            yield stream
    elif _open_file(name):  # Another process has it open, as with /proc/1/fd/1 in a container.
        with Path(name).open("ab") as stream:
            yield stream
    elif name.endswith("/") or (Path(name).exists() and not Path(name).is_file()):
        with open(name, "wb") as stream:  # noqa: PTH123 (a Path would drop the slash)
            yield stream
    else:
        with _replacing(Path(os.path.realpath(name)), durable) as stream:
            yield stream


@contextmanager
def _replacing(path: Path, durable: bool) -> Iterator[BinaryIO]:
    """The draft has no name until it is done, so nothing is left of it however the process ends."""
    with _draft_of(path) as draft:
        yield draft
        draft.flush()
        if durable:
            os.fsync(draft.fileno())
        beside = path.with_name(f".surprise-{os.urandom(6).hex()}")
        with signals_held():
            try:
                _name(draft, beside)
                if durable:  # It may be a copy of the draft.
                    _sync(beside)
                if path.exists():
                    _inherit(beside, path.stat())
                beside.replace(path)
            finally:
                beside.unlink(missing_ok=True)
    if durable:
        with suppress(OSError):  # Some file systems cannot do this for a folder.
            _sync(path.parent)


def _inherit(path: Path, earlier: os.stat_result) -> None:
    """Give a file the group, owner and mode of the one that it replaces, as far as is allowed."""
    mode = stat.S_IMODE(earlier.st_mode)
    with suppress(OSError):
        os.chown(path, -1, earlier.st_gid)
    path.chmod(mode)
    with suppress(OSError):
        os.chown(path, earlier.st_uid, -1)
        path.chmod(mode)  # A change of owner clears the set-ID bits.


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _draft_of(path: Path) -> BinaryIO:
    if path.exists():
        os.close(os.open(path, os.O_WRONLY))  # A rename would not ask the file's permission.
    return _nameless(path.parent)


def _nameless(folder: Path) -> BinaryIO:
    try:
        return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "w+b")
    except (OSError, AttributeError):
        return tempfile.TemporaryFile(dir=folder)


def _name(draft: BinaryIO, path: Path) -> None:
    try:
        # Python follows the link only if it is given some folder to start from.
        os.link(f"/proc/self/fd/{draft.fileno()}", path, src_dir_fd=draft.fileno())
    except OSError:
        draft.seek(0)
        with path.open("xb") as copy:
            shutil.copyfileobj(draft, copy)


@contextmanager
def signals_held() -> Iterator[None]:
    """Put off the signals that would end the process until the block is done."""
    caught: list[int] = []
    try:
        with ExitStack() as restore:
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                    before = signal.signal(number, lambda number, _: caught.append(number))
                    restore.callback(signal.signal, number, before)
            yield
    finally:
        for held in caught:
            signal.raise_signal(held)
