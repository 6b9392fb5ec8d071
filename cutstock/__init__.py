"""One-dimensional cutting stock: load an order, then solve it or watch a search.

The names here and in `cutstock.plugin` are the public interface. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cutstock.version import __version__

__all__ = [
    "Event",
    "InputError",
    "Instance",
    "Plan",
    "SolverError",
    "__version__",
    "check",
    "load",
    "load_plan",
    "run",
    "solve",
]

if TYPE_CHECKING:
    from cutstock.api import check, load, load_plan, run, solve
    from cutstock.model.errors import InputError, SolverError
    from cutstock.model.instance import Instance
    from cutstock.model.plan import Plan
    from cutstock.running.events import Event
else:
    # The names are imported at first use, so that a command handles Ctrl+C before NumPy starts to load.
    _MODULES = {
        "Event": "cutstock.running.events",
        "InputError": "cutstock.model.errors",
        "Instance": "cutstock.model.instance",
        "Plan": "cutstock.model.plan",
        "SolverError": "cutstock.model.errors",
        "check": "cutstock.api",
        "load": "cutstock.api",
        "load_plan": "cutstock.api",
        "run": "cutstock.api",
        "solve": "cutstock.api",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'cutstock' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
