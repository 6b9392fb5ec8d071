"""`cutstock warm-up`."""

from concurrent.futures import ThreadPoolExecutor
from time import monotonic

from cutstock.cli.console import say
from cutstock.cli.interrupts import exit_on_interrupt
from cutstock.cli.progress import status_line
from cutstock.solvers.auto import EXACT, SAW_RULES
from cutstock.solvers.finishing.tiebreak import ANNEALING, TIE_BREAK
from cutstock.solvers.jit import kernels
from cutstock.solvers.registry import BUILT_IN
from cutstock.solvers.solver import WALK, Compiled


def warm_up() -> None:
    """Compile the solvers now, so that no later run has to.

    This is optional. A solver that is not compiled yet compiles on first use.
    """
    started = monotonic()
    searches = [
        TIE_BREAK,
        ANNEALING,
        EXACT,
        SAW_RULES,
        WALK,  # Plug-ins search with these kernels.
        *(solver.search for solver in BUILT_IN if isinstance(solver.search, Compiled)),
    ]
    with exit_on_interrupt():
        were_cached = [search.cached for search in searches]
        with status_line(lambda: _progress(started)), ThreadPoolExecutor(len(searches)) as threads:
            list(threads.map(Compiled.prepare, searches))  # Reading the results raises any thread's error.
    compiled = [kernel for kernel in kernels.KERNELS.values() if kernel.compiled]
    are_all_saved = all(kernel.cached() is not None for kernel in compiled)
    if not are_all_saved:
        say(
            "The solvers were compiled, but could not be saved. "
            "Set CUTSTOCK_CACHE to a folder with room to write."
        )
        raise SystemExit(1)
    if all(were_cached):
        say("Every solver was compiled already.")
    else:
        say(f"Compiled in {monotonic() - started:.0f} s.")


def _progress(started: float) -> str:
    known = list(kernels.KERNELS.values())  # This is a copy, as other threads add kernels meanwhile.
    ready = [kernel for kernel in known if kernel.compiled]
    return f"Compiling: {len(ready)} of {len(known)} kernels  {monotonic() - started:.0f} s"
