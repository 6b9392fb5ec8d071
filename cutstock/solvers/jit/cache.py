"""Where compiled kernels are kept between runs: a file for each, in a folder for each package."""

import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

_STALE_SECONDS = 30 * 24 * 3600
# Only such folders are pruned, as CUTSTOCK_CACHE may hold others. Earlier releases made the last two.
_FOLDER_NAME = re.compile(r"(ejection|exact|finishing|saw|search|tiebreak|goals)-[0-9a-f]{16}")
_CHECKSUM_BYTES = 32


@cache
def source_digest(package: Path) -> bytes:
    """A kernel holds the code of all that it calls, so it may call only its own package and this one."""
    sources = [*sorted(Path(__file__).parent.glob("*.py")), *sorted(package.rglob("*.py"))]
    return hashlib.sha256(b"\0".join(source.read_bytes() for source in sources)).digest()


@cache
def folder(package: Path) -> Path | None:
    """The cache for this source, these versions and this CPU, or None where nothing can be written."""
    key = hashlib.sha256(source_digest(package) + _toolchain().encode()).hexdigest()[:16]
    for root in (_user_root, _temporary_root):
        with suppress(OSError, RuntimeError, KeyError):
            path = root() / f"{package.name}-{key}"
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()  # This raises if the folder can't be written to.
            os.utime(path)  # `prune` spares a folder that is in use.
            return path
    return None


def read(path: Path) -> bytes | None:
    """A kernel's code, or None if its file is missing or damaged. One changed byte could falsify a bound."""
    with suppress(OSError):
        stored = path.read_bytes()
        checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(code).digest() == checksum:
            return code
    return None


def write(path: Path, code: bytes) -> None:
    path.write_bytes(hashlib.sha256(code).digest() + code)


def prune(root: Path) -> None:
    """Remove the folders that no install has used for a month."""
    with suppress(OSError):
        for path in list(root.iterdir()):
            if _FOLDER_NAME.fullmatch(path.name) and time.time() - path.lstat().st_mtime > _STALE_SECONDS:
                shutil.rmtree(path, ignore_errors=True)


@cache
def _toolchain() -> str:
    from importlib.metadata import version

    from llvmlite import __version__, binding

    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM can't list them on every system, and Numba then uses none
        features = ""
    chosen = [os.environ.get(f"NUMBA_{name}") for name in ("CPU_NAME", "CPU_FEATURES", "OPT", "BOUNDSCHECK")]
    cpu = (binding.get_process_triple(), binding.get_host_cpu_name(), features)
    return repr((sys.version, np.__version__, version("numba"), __version__, cpu, chosen))


def _user_root() -> Path:
    root = Path(os.environ.get("CUTSTOCK_CACHE") or user_cache_path("cutstock"))
    if root.parts[:1] == ("~",):
        raise OSError("there is no home folder")
    return root


def _temporary_root() -> Path:
    # Cached kernels are code, so a folder that someone else could write to is no place for them.
    user = os.getuid() if hasattr(os, "getuid") else 0
    root = Path(tempfile.gettempdir()) / f"cutstock-{user}"
    root.mkdir(mode=0o700, exist_ok=True)
    status = root.lstat()
    is_open_to_others = os.name == "posix" and status.st_mode & 0o077
    if status.st_uid != user or is_open_to_others:
        raise OSError(f"{root} is not private")
    return root
