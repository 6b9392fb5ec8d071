import shlex
import sys

import pytest

from cutstock.model.quoting import command_line


def test_a_posix_shell_gets_the_words_back(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    words = ["--column", "length=Bob's cut (\")", "--sheet", "$HOME & away", ""]
    assert shlex.split(command_line(*words)) == words


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        ("length=Länge", "length=Länge"),
        ("length=Cut length", '"length=Cut length"'),
        ("Bob's", "Bob's"),
        ("R&D", '"R&D"'),
        ("R & D", '"R & D"'),
        (r"C:\My racks\steel.csv", r'"C:\My racks\steel.csv"'),
        ('2" tube', r'"2\" tube"'),
    ],
)
def test_windows_gets_double_quotes(monkeypatch, word, typed):
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line("--sheet", word) == f"--sheet {typed}"
