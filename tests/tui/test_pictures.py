import threading
from pathlib import Path

from cutstock.render.pictures import animation
from tests.render.pictures import frame_count, text_of
from tests.tui.user import dashboard


async def export(user, name):
    await user.press("e")
    await user.sees("Format")
    await user.press(*name, "enter")


async def test_the_layout_the_chart_and_the_screen_are_exported_as_they_show():
    async with dashboard("twelve", "ls") as user:
        await user.press("n")
        await user.sees(r"PAUSED +iter 1\b")
        for name in ("a.svg", "a-chart.svg", "a-screen.svg"):
            await export(user, name)
            await user.sees(f"Exported to {name}")
        height = f"{user.session.frame.event.current:.0f}"
    assert f"Layout: height {height}" in text_of("a.svg")
    assert "▼" in text_of("a.svg")
    assert f"now {height}" in text_of("a-chart.svg")
    assert "PAUSED" in text_of("a-screen.svg")
    assert "Exported" not in text_of("a-screen.svg")
    assert "Format" not in text_of("a-screen.svg")


async def test_keys_work_while_an_animation_is_made(monkeypatch):
    may_go_on = threading.Event()
    write_gif = animation.write_gif

    def held_up(*arguments):
        may_go_on.wait(60)
        write_gif(*arguments)

    monkeypatch.setattr(animation, "write_gif", held_up)
    async with dashboard("twelve", "ls") as user:
        await user.press("n")
        await user.sees(r"PAUSED +iter 1\b")
        await export(user, "a.gif")
        await user.sees("being made")
        await user.press("n")
        await user.sees(r"iter 2\b")
        assert not Path("a.gif").exists()
        may_go_on.set()
        await user.sees("Exported to a.gif")
    assert frame_count("a.gif") >= 2


async def test_a_name_that_promises_another_kind_of_file_is_refused():
    async with dashboard() as user:
        await export(user, "slide.png")
        await user.sees("can't be written as .png")
        await user.press("escape", "R")
        await user.sees("Save the recording")
        await user.press(*"run.gif", "enter")
        await user.sees("can't be written as .gif")
    assert not list(Path().glob("*.png")) + list(Path().glob("*.gif"))
