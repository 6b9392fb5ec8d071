import os

import pytest

from cutstock.solvers import plugins, registry
from tests.tui import toys
from tests.tui.terminal import ROOT


@pytest.fixture(autouse=True)
def toy_env(tmp_path_factory, tmp_path, monkeypatch):
    """Each test works in an empty folder, with the toys installed. Gives a new process the same."""
    site = toys.install(tmp_path_factory.mktemp("site"))
    monkeypatch.syspath_prepend(site)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)
    plugins.declared.cache_clear()
    yield {"PYTHONPATH": f"{ROOT}{os.pathsep}{site}"}
    plugins.declared.cache_clear()


@pytest.fixture
def stand_ins(monkeypatch):
    """Toys under the names of the built-in solvers, so that any key may be pressed and nothing compiles."""
    monkeypatch.setattr(registry, "BUILT_IN", tuple(toys.named(solver.name) for solver in registry.BUILT_IN))
