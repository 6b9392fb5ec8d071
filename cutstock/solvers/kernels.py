"""The one way in which a function becomes a compiled kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from cutstock.solvers import cache

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile at the first call, without the GIL, and keep the result if a folder can be written."""
    folder = cache.folder(cache.package_of(function.__module__))
    # Numba reads this setting when it decorates. It is put back for the sake of other users of Numba.
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(F, numba.njit(cache=folder is not None, **options)(function))
    finally:
        numba.config.CACHE_DIR = before


def inner(function: F) -> F:
    """A function that only kernels call. It has no Python wrapper, and so compiles much faster."""
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.extending.register_jitable(**options)(function))
