"""Takes the pictures of the README and the manual from the real dashboard.

python -m tests.pictures [NAME...]
"""

import re
import sys
import tempfile
from contextlib import contextmanager

from PIL import Image

from tests.pictures.camera import photograph
from tests.tui.terminal import ROOT, Terminal

FOLDER = ROOT / "docs" / "pictures"
SIZE = 120, 36
FRAME_SECONDS = 0.25


@contextmanager
def opened(*arguments, size=SIZE):
    """As on a first visit: no settings, and no work to recover."""
    with tempfile.TemporaryDirectory() as folder:
        env = {"XDG_CONFIG_HOME": folder, "XDG_STATE_HOME": folder}
        with Terminal(*arguments, size=size, env=env, cwd=folder) as terminal:
            terminal.wait("Press space")
            yield terminal


def step(terminal, keys, until=None):
    """Press each key in turn, but stop once a pattern shows."""
    for key in keys:
        terminal.press(key)
        terminal.wait("PAUSED|OPTIMAL|DONE")
        terminal.settle(0.15)
        if until and re.search(until, terminal.text):
            break


def save(terminal, name):
    terminal.settle(0.5)
    photograph(terminal.screen).save(FOLDER / f"{name}.png", optimize=True)


def search(name, keys, size=SIZE):
    """One of the searches on five-ways, after some steps."""
    with opened(size=size) as terminal:
        terminal.press(keys[0])
        terminal.wait("Press space")
        step(terminal, keys[1:])
        save(terminal, name)


def dashboard():
    search("dashboard", "3" + "n" * 9 + "mm", size=(150, 44))


@contextmanager
def lesson(number, moments, size=SIZE):
    """The tour, at one of a lesson's moments."""
    with opened(size=size) as terminal:
        terminal.press("G")
        terminal.wait("1/5")
        terminal.press("G" * (number - 1))
        terminal.wait(rf"(?s){number}/5.*Space\s+starts")
        for _ in range(moments):
            terminal.press("space")
            terminal.watch(0.3)
            terminal.wait(r"Space\s+goes")
        yield terminal


def tour():
    with lesson(3, 2, (80, 24)) as terminal:
        save(terminal, "tour")


def animation():
    frames, durations = [], []

    def film(until, hold):
        while True:
            terminal.watch(FRAME_SECONDS)
            ended = re.search(until, terminal.text)
            terminal.settle(0.3 if ended else 0.01)
            frames.append(photograph(terminal.screen))
            durations.append(1000 * (hold if ended else FRAME_SECONDS))
            if ended:
                return

    with opened(size=(80, 24)) as terminal:
        film("Press space", 1.5)
        terminal.press("+", "space")
        film("local optimum:", 2.5)
        terminal.press("g")
        terminal.wait(r"race +RUNNING +iter [1-9]|of 5 seeds")
        film("of 5 seeds", 4)
    # One palette for all frames lets each hold only what has changed.
    sampled = Image.new("RGB", (frames[0].width, frames[0].height * 3))
    for row, frame in enumerate((frames[0], frames[5], frames[-1])):
        sampled.paste(frame, (0, row * frame.height))
    palette = sampled.quantize(255, Image.Quantize.MAXCOVERAGE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(FOLDER / "dashboard.gif", save_all=True, append_images=rest, duration=durations, loop=0)


def ls():
    search("ls", "1" + "n" * 26)


def ils():
    search("ils", "3" + "n" * 9 + "m")


def grasp():
    search("grasp", "4" + "n" * 4 + "mm")


def aco():
    search("aco", "5" + "n" * 15, size=(160, 50))


def auto():
    with opened("workshop", "--speed", 100, size=(150, 40)) as terminal:
        terminal.press("i", "space")
        terminal.wait("OPTIMAL|DONE")
        save(terminal, "auto")


def race():
    with opened("--speed", 0) as terminal:
        terminal.press("v", "enter")
        terminal.wait("of 5 seeds")
        save(terminal, "race")


def workshop():
    with opened("workshop") as terminal:
        terminal.press("space")
        terminal.wait("OPTIMAL|DONE")
        save(terminal, "workshop")


def saw():
    with opened("workshop", size=(80, 24)) as terminal:
        terminal.press("space")
        terminal.wait("OPTIMAL|DONE")
        terminal.press("W", "c", "enter")
        terminal.wait("Next cut")
        terminal.press("enter", "space", "space")
        save(terminal, "saw")


SCENES = {
    scene.__name__: scene
    for scene in (dashboard, animation, tour, ls, ils, grasp, aco, auto, race, workshop, saw)
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SCENES):
        sys.exit(f"There is no picture {unknown.pop()}. Use some of: {', '.join(SCENES)}.")
    FOLDER.mkdir(exist_ok=True)
    for name in sys.argv[1:] or SCENES:
        SCENES[name]()
        print(f"Took {name}")
