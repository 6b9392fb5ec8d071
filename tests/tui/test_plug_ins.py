"""A plug-in's file that changes, breaks or hangs while the dashboard is open."""

import math

import pytest

from cutstock.running import watchdog
from tests.experiments import toys
from tests.tui.user import dashboard


def plug_in(folder, old="", new=""):
    (folder / "order.toml").write_text(toys.ORDER)
    (folder / "mine.py").write_text(toys.FILE.replace(old, new))
    return folder / "order.toml", str(folder / "mine.py")


async def test_restart_reads_a_plug_in_again_and_survives_a_broken_one(tmp_path):
    async with dashboard(*plug_in(tmp_path), parameters={"spread": 2}, iterations=2) as user:
        plug_in(tmp_path, "spread", "width")
        await user.press("r")
        await user.set_to("width", "2")
        assert (user.session.history.parameters, user.session.refusal) == ({"width": 2}, None)
        plug_in(tmp_path, "import os,", "import os os,")
        await user.press("r")
        await user.sees(r"SyntaxError.*mine.py,\s+line\s+2")
        await user.press("v")
        await user.sees("Solvers")


HANGS = "    draw = ", "    yield Step(0)\n    while True: time.sleep(0.01)\n    draw = "


@pytest.mark.parametrize(("limit", "keys"), [(0.01, ""), (1000, "x")])
async def test_a_plug_in_that_stops_yielding_fails_at_its_limit_or_when_stopped(
    tmp_path, monkeypatch, limit, keys
):
    monkeypatch.setattr(watchdog, "GRACE", 0.1)
    async with dashboard(*plug_in(tmp_path, *HANGS), time_limit=limit) as user:
        await user.pilot.press("space")
        await user.until(lambda: user.session.worker._alarm.value < math.inf or user.session.finished)
        await user.pilot.press(*keys)
        await user.sees(r"FAILED.*stopped\s+yielding.*\(mine.py,\s+line")


async def test_a_plug_in_that_waits_for_the_compiler_is_not_ended(tmp_path, monkeypatch):
    monkeypatch.setattr(watchdog, "GRACE", 0.3)
    waits = (
        "    from cutstock.solvers.jit import compiler\n    yield Step(0)\n    end = time.monotonic() + 0.7\n"
        "    while time.monotonic() < end: compiler.wait_a_moment()\n    draw = "
    )
    async with dashboard(*plug_in(tmp_path, "    draw = ", waits), time_limit=0.01) as user:
        await user.press("space")
        await user.until(lambda: user.session.finished)
        assert user.session.history.failure is None


async def test_restart_survives_a_file_that_hangs_as_it_loads(tmp_path, monkeypatch):
    async with dashboard(*plug_in(tmp_path)) as user:
        monkeypatch.setattr("cutstock.solvers.loading.LIMIT", 0.1)
        plug_in(tmp_path, "import os,", "while True: pass\nimport os,")
        await user.press("r")
        await user.sees(r"only\s+define.*line\s+2")
