"""The dashboard with a plan to start from, and with a plug-in's method in a recording."""

from cutstock import load, solve
from cutstock.formats.recording import parse_recording, recording_bytes
from cutstock.solvers.inside import Series
from tests.tui.user import LARGE, dashboard

PLUG_IN = """
from cutstock.plugin import Series, Solver, Walk

def search(problem, parameters, seed):
    walk = Walk(problem, seed)
    yield walk.step(0, "Warm.", Series("heat", 9), line=1)

solver = Solver("cool", "", search, pseudocode=["warm the pieces", "let them settle"])
"""


async def test_the_start_serves_every_solver_until_the_order_changes():
    async with dashboard("twelve", "ils", start=solve(load("twelve"), "ls")) as user:
        assert user.session.frame.event.current == 13
        await user.press("2")
        await user.sees("ls-mm +READY.*eight 13")
        await user.focus("order")
        await user.press("down", "D")
        await user.sees("13 pieces.*READY")
        assert user.session.refusal is None and user.board.solver.options.start is None


async def test_a_recording_shows_a_plug_ins_pseudocode_and_series_without_its_file(tmp_path):
    plug_in = tmp_path / "cool.py"
    plug_in.write_text(PLUG_IN)
    async with dashboard("twelve", str(plug_in)) as user:
        saved = recording_bytes(user.session.recording)
    plug_in.unlink()
    replay, _ = parse_recording(saved)
    assert Series("heat", 9) in replay.histories[0].frames[0].inside.parts
    async with dashboard("twelve", "ls", size=LARGE, replay=replay) as user:
        await user.sees("warm the pieces.*▶ let them settle")
