import pytest


@pytest.fixture
def short_turns(monkeypatch):
    """`ils` changes its aim every few rounds."""
    monkeypatch.setattr("cutstock.solvers.search.operators.perturbation._ROUNDS_PER_AIM", 8)
