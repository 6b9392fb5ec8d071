"""Where compiled kernels are kept between runs. This module imports no Numba."""

import hashlib
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from threading import Lock

from platformdirs import user_cache_path

_SOLVERS = Path(__file__).parent
_loaded: set[str] = set()
_loading = Lock()


@cache
def folder(package: str) -> Path | None:
    """The cache of one package of kernels, or None where nothing can be written.

    Numba notices a change to a kernel's own file, but not to the kernels that it calls. So the name holds
    a hash of the whole package, and a kernel calls only those of its own package.
    """
    digest = hashlib.sha256(f"{sys.version}{_SOLVERS}".encode(errors="replace"))
    for source in [_SOLVERS / "kernels.py", *sorted((_SOLVERS / package).rglob("*.py"))]:
        # Numba also recompiles when a file's time changes, and `is_compiled` must know.
        digest.update(source.read_bytes() + str(source.stat().st_mtime).encode())
    for root in (_user_root, _temporary_root):
        with suppress(OSError, RuntimeError, KeyError):
            path = root() / f"{package}-{digest.hexdigest()[:16]}"
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
            return path
    return None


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
    if user != root.lstat().st_uid or (os.name == "posix" and root.lstat().st_mode & 0o077):
        raise OSError(f"{root} is not private")
    return root


def package_of(module: str) -> str:
    return module.split(".")[2]


def _marker(module: str) -> Path | None:
    path = folder(package_of(module))
    return path and path / f"{module}.compiled"


def is_compiled(module: str) -> bool:
    """Whether `load` will be quick."""
    return module in _loaded or bool((marker := _marker(module)) and marker.exists())


def load(module: str) -> None:
    """Import a module and compile its kernels, or fetch them from the cache."""
    with _loading:
        if module in _loaded:
            return
        compile_kernels = import_module(module).compile_kernels
        marker = _marker(module)
        try:
            compile_kernels()
        except Exception:
            # A damaged cache fails in many ways. A fault of our own fails again below.
            if marker is None:
                raise
            shutil.rmtree(marker.parent, ignore_errors=True)
            compile_kernels()
        if marker:
            with suppress(OSError):
                marker.touch()
        _loaded.add(module)
