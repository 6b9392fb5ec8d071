"""Keeps a folder of compiled kernels sound: checked before use, filled by one process, and pruned."""

import json
import os
import re
import shutil
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_MANIFEST = "manifest.json"
_LONGEST_WAIT = 120  # seconds; the other process may be suspended
_STALE_SECONDS = 30 * 24 * 3600


def compiled_modules(folder: Path) -> list[str] | None:
    """The modules whose kernels are all here, or None if the folder is damaged.

    Numba runs whatever machine code it finds, so a changed byte could crash a run or falsify a bound.
    """
    if not (folder / _MANIFEST).exists():
        return []
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        intact = all(_checksum(folder / name) == value for name, value in manifest["checksums"].items())
        return list(manifest["modules"]) if intact else None
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None


@contextmanager
def compiling(folder: Path, module: str) -> Iterator[None]:
    """Around the compilation of a module. A second process waits here, and then finds the work done."""
    with _locked(folder):
        if (modules := compiled_modules(folder)) is None:
            _empty(folder)
        yield
        with suppress(OSError):
            checksums = {str(path.relative_to(folder)): _checksum(path) for path in folder.rglob("*.nbc")}
            manifest = {"modules": sorted({module, *(modules or ())}), "checksums": checksums}
            (folder / _MANIFEST).write_text(json.dumps(manifest), encoding="ascii")
    _prune(folder)


def mark_used(folder: Path) -> None:
    with suppress(OSError):
        os.utime(folder)


def _checksum(path: Path) -> int:
    return zlib.crc32(path.read_bytes())


def _empty(folder: Path) -> None:
    # The folder itself stays, as it holds the lock.
    for path in list(folder.glob("*")):
        shutil.rmtree(path, ignore_errors=True)
        with suppress(OSError):
            path.unlink()


def _prune(folder: Path) -> None:
    """Remove the caches of this package that no install has used for a month."""
    ours = re.compile(re.escape(folder.name.rpartition("-")[0]) + "-[0-9a-f]{16}")
    with suppress(OSError):
        for other in list(folder.parent.iterdir()):
            unused = time.time() - other.lstat().st_mtime
            if other != folder and ours.fullmatch(other.name) and unused > _STALE_SECONDS:
                shutil.rmtree(other, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system frees the lock when its holder dies. Where there are no locks, both processes compile."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                deadline = time.monotonic() + _LONGEST_WAIT
                while time.monotonic() < deadline:
                    with suppress(BlockingIOError):
                        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    time.sleep(0.05)
        yield
