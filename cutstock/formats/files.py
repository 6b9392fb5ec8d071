"""Reading a file within the size limit, and writing one whole or not at all."""

import errno
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cutstock.model import limits
from cutstock.model.errors import InputError

STANDARD_INPUT = "-"

_WRITE_REMEDIES = {
    errno.ENOSPC: "Free some space, or choose another disk.",
    errno.EDQUOT: "Free some space, or choose another disk.",
    errno.ENOENT: "Make its folder first, or choose another.",
    errno.EISDIR: "Give the name of a file.",
}
# What Windows answers for a file that another program holds open: access denied, sharing and lock violation.
_IN_USE = (5, 32, 33)

_READ_REMEDIES: dict[type, str] = {
    FileNotFoundError: "Check the name and the folder.",
    IsADirectoryError: "Give the name of a file in it.",
}


def place_of(source: str | Path) -> str:
    """Return what messages call a source."""
    return "standard input" if source == STANDARD_INPUT else str(source)


def read_bytes(source: str | Path, limit: int = limits.FILE_BYTES) -> bytes:
    """Return the content of a file, or of standard input for "-"."""
    try:
        if source == STANDARD_INPUT:
            data = sys.stdin.buffer.read(limit + 1) if sys.stdin else b""
        else:
            with Path(source).open("rb") as file:
                # `read` allocates all that it is asked for, so ask for the file's size. A pipe has none.
                size = os.fstat(file.fileno()).st_size or limit
                data = file.read(min(size, limit) + 1)
    except (OSError, ValueError) as error:
        cause = f"it can't be read ({_reason(error)})"
        remedy = _READ_REMEDIES.get(type(error), "Check the name and the permissions.")
        raise InputError(cause, remedy, place_of(source)) from None
    if len(data) > limit:
        cause = f"the file is past the limit of {limit // 10**6} MB"
        raise InputError(cause, "Split the order.", place_of(source))
    return data


def file_identity(path: str | Path) -> object:
    """Return a value that is equal for two names of one file, whether or not the file exists yet."""
    with suppress(OSError):
        status = os.fstat(0) if path == STANDARD_INPUT else Path(path).stat()
        # Some network drives give every file the number 0.
        if status.st_ino != 0:
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def name_of(path: str | Path) -> str:
    """A file's name without its extension. What follows the dot in `R2.5-Class7` is none."""
    file = Path(path)
    return file.stem if file.suffix[1:].isalnum() and not file.suffix[1:].isdigit() else file.name


def same_file(one: str | Path, other: str | Path | None) -> bool:
    """Tell whether both names lead to one file that exists. `Path.samefile` is wrong on network drives."""
    if other is None or not (os.path.lexists(one) and os.path.lexists(other)):
        return False
    return file_identity(one) == file_identity(other)


def state_folder(name: str = "") -> Path:
    """Return the user's private folder for what outlasts a run, and make it if need be. Raises OSError."""
    from platformdirs import user_state_path

    try:
        root = user_state_path("cutstock")
    except (RuntimeError, KeyError):
        root = Path()
    if not root.is_absolute():
        raise OSError("there is no home folder")
    root.mkdir(mode=0o700, parents=True, exist_ok=True)
    (root / name).mkdir(mode=0o700, exist_ok=True)
    return root / name


def write_atomic(path: str | Path, content: str | bytes) -> None:
    with open_atomic(path) as file:
        file.write(content.encode("utf-8", "replace") if isinstance(content, str) else content)


@contextmanager
def open_atomic(path: str | Path) -> Iterator[BinaryIO]:
    """Replace a file with what is written here, so that after any failure it is the old file or the new.

    A link stays a link and a file keeps its permissions. A pipe or a device is written to directly.
    """
    with explaining_write_errors(path):
        opened = Path(path).open("ab") if is_stream(Path(path)) else _replacing(path)  # noqa: SIM115
        with opened as file:
            yield file


def check_writable(path: str | Path) -> None:
    """Raise now what would stop `open_atomic` later, and change nothing."""
    with explaining_write_errors(path):
        if Path(path).is_dir() or str(path).endswith(("/", os.sep)):
            raise IsADirectoryError(errno.EISDIR, "It is a folder")
        if not is_stream(Path(path)):
            temporary = _temporary_for(Path(os.path.realpath(path)))
            if os.name == "nt" and Path(path).exists():
                Path(path).rename(path)  # This fails for a file that is open in Excel
            try:
                # One byte finds a disk that is full already.
                temporary.write_bytes(b"\n")
            finally:
                temporary.unlink(missing_ok=True)


@contextmanager
def locked(path: Path, waiting: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Hold a file against other processes and threads. The holder may take it again.

    `waiting` is called if another has it, and may raise to give up.
    """
    from filelock import FileLock, Timeout

    # Whoever may write the file may lock it, whichever user made the lock.
    lock = FileLock(path.with_name(f".{path.name}.lock"), mode=0o666, is_singleton=True)
    with explaining_write_errors(path):
        try:
            lock.acquire(blocking=False)
        except Timeout:
            waiting()
            lock.acquire()
    try:
        yield
    finally:
        if lock.lock_counter == 1:
            # A waiter that gets the deleted file notices, and makes another. On Windows filelock deletes it.
            with suppress(OSError):
                Path(lock.lock_file).unlink()
        lock.release()


@contextmanager
def explaining_write_errors(path: str | Path) -> Iterator[None]:
    try:
        yield
    except (BrokenPipeError, InputError):
        raise
    except (OSError, ValueError) as error:
        remedy = _WRITE_REMEDIES.get(getattr(error, "errno", 0), "Choose another file or folder.")
        if getattr(error, "winerror", None) in _IN_USE:
            remedy = "If it is open in Excel or another program, close it there, and try again."
        cause = f"it can't be written ({_reason(error)}), so nothing was changed"
        raise InputError(cause, remedy, str(path)) from None


def is_stream(path: Path) -> bool:
    # Where the shell sent standard output to a file, replacing that file would cut the shell off from it.
    if path.absolute().as_posix().startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")):
        return True
    try:
        return not stat.S_ISREG(path.stat().st_mode)
    except FileNotFoundError:
        return False


def check_not_read_only(path: Path) -> None:
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only")


def _temporary_for(path: Path) -> Path:
    check_not_read_only(path)
    return path.with_name(f".{path.name[:40]}.{os.urandom(4).hex()}.tmp")


@contextmanager
def _replacing(name: str | Path) -> Iterator[BinaryIO]:
    path = Path(os.path.realpath(name))
    temporary = _temporary_for(path)
    try:
        with new_file(temporary, like=path) as file:
            yield file
        temporary.replace(path)
    except BaseException:
        with suppress(OSError):
            temporary.unlink()
        raise


@contextmanager
def new_file(path: Path, like: Path) -> Iterator[BinaryIO]:
    """Make a file with the permissions of another. It is on the disk once it is closed."""
    with path.open("xb") as file:
        # The other may not exist, some file systems have no modes, and only root may give a file away.
        with suppress(OSError, AttributeError):
            old = like.stat()
            path.chmod(stat.S_IMODE(old.st_mode))
            os.chown(path, old.st_uid if os.geteuid() == 0 else -1, old.st_gid)
        yield file
        file.flush()
        os.fsync(file.fileno())


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
