"""Whole screens. After a deliberate change, run pytest with --snapshot-update and read the difference."""

from pathlib import Path

import pytest

from cutstock.render.drawing.look import Look
from cutstock.running import job
from tests.tui.user import LARGE, SMALL, dashboard
from tui.app import FULL_COLOUR

BARS = """
name = "gate"
unit = "mm"
kerf = 3
min_offcut = 500
stock = [{ length = 6000, cost = 30 }]
pieces = [
  { length = 1900, quantity = 6, label = "post", material = "40x40" },
  { length = 1250.5, quantity = 4, label = "rail", material = "30x30", customer = "North" },
]
"""

pytestmark = pytest.mark.parametrize("look", [FULL_COLOUR, Look()], ids=["colour", "ascii"])
sizes = pytest.mark.parametrize("size", [SMALL, LARGE], ids=["80x24", "160x48"])


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch, stand_ins):
    monkeypatch.setattr(job, "perf_counter", lambda: 0.0)


@sizes
async def test_a_fabric(snapshot, size, look):
    async with dashboard(solver="ls", size=size, look=look, speed=2) as user:
        await user.sees("Press space")
        assert await user.still() == snapshot(name="ready")
        await user.press("n", "n", "n", "h")
        await user.sees("iter 3 ")
        assert await user.still() == snapshot(name="stepped, with the side hidden")
        await user.press("e")
        await user.sees("Export.*F5")
        assert await user.still() == snapshot(name="export")


@sizes
async def test_a_race(snapshot, size, look):
    async with dashboard(solver="ls", size=size, look=look, speed=100) as user:
        await user.press("v", *"ls", "tab", *"crowd=3,5,7", "enter")
        await user.sees(" of 5 seeds.*tab pane")
        assert await user.still() == snapshot


@sizes
async def test_bars(snapshot, size, look):
    Path("gate.toml").write_text(BARS)
    async with dashboard("gate.toml", "auto", size, look=look) as user:
        await user.press("space")
        await user.sees("OPTIMAL")
        assert await user.still() == snapshot
