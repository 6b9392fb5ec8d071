"""One-dimensional cutting stock: load an order, then solve it or watch a search.

The names here and in `cutstock.plugin` are the public interface. Every other module is internal.
"""

from cutstock.api import load, run, solve
from cutstock.model.errors import InputError, SolverError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.running.events import Event
from cutstock.version import __version__

__all__ = ["Event", "InputError", "Instance", "Plan", "SolverError", "__version__", "load", "run", "solve"]
