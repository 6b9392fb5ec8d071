"""A program in a real pseudo-terminal, with an emulator that shows what its user would see."""

import os
import re
import sys
import termios
import time
from contextlib import suppress
from pathlib import Path

import pexpect
import pyte

ROOT = Path(__file__).parents[2]
DASHBOARD = (sys.executable, "-m", "tui")
COLOUR = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LANG": "C.UTF-8"}
PATIENCE = float(os.environ.get("TEST_PATIENCE", 90))  # seconds, enough to compile on a busy machine
KEYS = {
    "space": " ",
    "enter": "\r",
    "tab": "\t",
    "backspace": "\x7f",
    "shift+tab": "\x1b[Z",
    "escape": "\x1b",
    "up": "\x1b[A",
    "down": "\x1b[B",
    "right": "\x1b[C",
    "left": "\x1b[D",
    "pagedown": "\x1b[6~",
    "f5": "\x1b[15~",
    "ctrl+c": "\x03",
    "ctrl+q": "\x11",
    "ctrl+s": "\x13",
}
# The emulator would print these, which ask about the keyboard and the terminal's modes.
_QUERIES = re.compile(rb"\x1b\[[<>=]\d*u|\x1b\[\?\d+\$p")


def environment(changes=None):
    """This process's, without what it says about its own terminal. A change to None removes a name."""
    inherited = re.compile("LC_|TEXTUAL|NO_COLOR|COLUMNS|LINES|ESCDELAY|PYTHONDONTWRITEBYTECODE")
    values = {name: value for name, value in os.environ.items() if not inherited.match(name)}
    values |= COLOUR | {"PYTHONPATH": str(ROOT)} | (changes or {})
    return {name: str(value) for name, value in values.items() if value is not None}


class Terminal:
    """`sent` holds every byte that the program has written."""

    def __init__(self, *arguments, size=(80, 24), env=None, cwd=None, command=DASHBOARD):
        self.screen, self.sent = pyte.Screen(*size), bytearray()
        self._stream = pyte.ByteStream(self.screen)
        program, *words = map(str, (*command, *arguments))
        self.child = pexpect.spawn(program, words, env=environment(env), cwd=cwd, dimensions=size[::-1])
        self.child.delaybeforesend = None

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.child.close(force=True)

    @property
    def text(self):
        rows = (self.screen.buffer[y] for y in range(self.screen.lines))
        return "\n".join("".join(row[x].data for x in range(self.screen.columns)) for row in rows)

    @property
    def is_restored(self):
        """Whether the shell would get its screen, its cursor and its echo back."""
        last = self.sent.rfind
        modes = termios.tcgetattr(self.child.child_fd)[3]
        shown = last(b"\x1b[?1049l") > last(b"\x1b[?1049h") and last(b"\x1b[?25h") > last(b"\x1b[?25l")
        return shown and bool(modes & termios.ECHO and modes & termios.ICANON)

    def press(self, *keys):
        """Anything that is not a key's name is typed."""
        self.child.send("".join(KEYS.get(key, key) for key in keys).encode())

    def resize(self, width, height):
        self.screen.resize(height, width)
        self.child.setwinsize(height, width)

    def receive(self, seconds):
        """The next bytes, if any come in time. The emulator doesn't get them."""
        with suppress(pexpect.TIMEOUT):
            data = self.child.read_nonblocking(1 << 20, seconds)
            self.sent += data
            return data
        return b""

    def show(self, data):
        self._stream.feed(_QUERIES.sub(b"", data))

    def watch(self, seconds):
        """Keep the screen up to date for a while."""
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self.show(self.receive(left))

    def settle(self, quiet=0.3):
        """Wait until the program has been silent for a while."""
        while data := self.receive(quiet):
            self.show(data)

    def wait(self, wanted):
        """Wait until a pattern is on the screen, or a function gives something true. Returns that."""
        test = wanted if callable(wanted) else lambda: re.search(wanted, self.text)
        end = time.monotonic() + PATIENCE
        while not (found := test()):
            assert time.monotonic() < end, f"Waited in vain for {wanted}:\n{self.text}"
            try:
                self.show(self.receive(0.02))
            except pexpect.EOF:
                assert test(), f"It ended without {wanted}:\n{self.sent[-3000:].decode(errors='replace')}"
        return found

    def hang_up(self):
        """Take the terminal away, as a dropped link does. Returns the exit code."""
        with Path(os.devnull).open() as nothing:
            os.dup2(nothing.fileno(), self.child.child_fd)
        return self.child.wait()

    def finish(self):
        """Wait for the program's end. Returns its exit code, or minus the signal that killed it."""
        end = time.monotonic() + PATIENCE
        with suppress(pexpect.EOF):
            while time.monotonic() < end:
                self.show(self.receive(0.1))
            raise AssertionError(f"It didn't end:\n{self.text}")
        self.child.wait()
        return -self.child.signalstatus if self.child.exitstatus is None else self.child.exitstatus
