"""All use of Numba: compiling a kernel, and its machine code to bytes and back.

Numba's own cache is keyed on the path of the source, and it optimises and assembles each inner function on
its own before it does so again inside the caller. Neither has a public switch, so this module uses private
parts, and pyproject.toml pins Numba's minor version.
"""

import gc
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

import numba
from numba.core import codegen, serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from cutstock.solvers.jit import cache, kernels

# Without `_nrt` no references to arrays are counted, which would cost more than the work itself.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_IDLE_SECONDS = 3.0  # A child that stays can reuse its inner functions, but holds 200 MB.
_LONGEST_WAIT = 120.0  # seconds, for another process that compiles the same kernel and may be suspended


def load(function: Callable[..., Any], code: bytes | None, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """The compiled kernel: from its cached code or, without any, compiled now for such arguments."""
    dispatcher = _dispatcher(function)
    if code is None:
        dispatcher.compile(tuple(map(numba.typeof, arguments)))
    else:
        with global_compiler_lock:
            rtsys.initialize(dispatcher.targetctx)
            dispatcher.add_overload(CompileResult._rebuild(dispatcher.targetctx, *pickle.loads(code)))
    return dispatcher  # type: ignore[no-any-return]


def serve() -> None:
    """The child process: compile each kernel that standard input names."""
    gc.disable()
    _assemble_only_kernels()
    requests: SimpleQueue[Any] = SimpleQueue()
    Thread(target=_listen, args=(requests,), daemon=True).start()
    with suppress(Empty):
        while (request := requests.get(timeout=_IDLE_SECONDS)) is not None:
            _compile_into_cache(*request)
    os._exit(0)


def _compile_into_cache(name: str, signature: tuple[Any, ...]) -> None:
    from filelock import FileLock, Timeout

    module, _, _ = name.rpartition(".")
    import_module(module)
    kernel = kernels.KERNELS[name]
    assert kernel.path
    lock = FileLock(kernel.path.with_suffix(".lock"))
    with suppress(Timeout):
        lock.acquire(timeout=_LONGEST_WAIT)
    if cache.read(kernel.path) is None:
        dispatcher = _dispatcher(kernel.function)
        dispatcher.compile(signature)
        cache.write(kernel.path, serialize.dumps(dispatcher.overloads[signature]._reduce()))
        cache.prune(kernel.path.parents[1])
    lock.release()


def _listen(requests: SimpleQueue[Any]) -> None:
    """Pass the requests on, up to a None. If the input closes before that, the parent has gone."""
    try:
        while (request := pickle.load(sys.stdin.buffer)) is not None:
            requests.put(request)
    except Exception:
        os._exit(1)
    requests.put(None)


def _dispatcher(function: Callable[..., Any]) -> Any:
    """Wrap a kernel for Numba, which is first told of all the functions that kernels may call."""
    while kernels.callees:
        called, body = kernels.callees.pop()
        options = _OPTIONS | {"no_cpython_wrapper": True}
        numba.extending.overload(called, jit_options=options, strict=False)(_typing(body))
    return numba.njit(nogil=True, **_OPTIONS)(function)


def _typing(body: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *_arguments, **_named: body


def _assemble_only_kernels() -> None:
    """Leave each inner function as it is until a kernel links it, which saves two fifths of the time.

    Nothing but kernels can then be run, so this is for the child alone.
    """
    library, engine = codegen.CPUCodeLibrary, codegen.JITCPUCodegen
    optimise, assemble = library._optimize_final_module, library._finalize_final_module

    def is_kernel(self: Any) -> bool:
        return any(
            function.name.startswith("_ZN7cpython8cutstock") for function in self._final_module.functions
        )

    def set_data_layout_only(self: Any, module: Any) -> None:
        module.data_layout = self.codegen._data_layout

    def optimise_kernel(self: Any) -> None:
        if is_kernel(self):
            optimise(self)

    def assemble_kernel(self: Any) -> None:
        if is_kernel(self) or self.name == "nrt":  # That is Numba's runtime.
            assemble(self)
        else:
            self._finalized = True

    library._optimize_functions = set_data_layout_only
    library._optimize_final_module = optimise_kernel
    library._finalize_final_module = assemble_kernel
    engine.set_env = lambda *_: None
