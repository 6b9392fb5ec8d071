"""Real processes with odd streams and surroundings. The kernel cache's own cases are with its tests."""

import os
import re
import select
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.harness import ROOT, finish, spawn

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's devices")

SOLVER = "from tests.cli import harness as h; h.registry.BUILT_IN = h.with_solver(h.first_fit)"
QUICK = ("solve", "seven-customers", "--solver", "test")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "cutstock", "solve", "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "highspy", "textual", "jinja2", "openpyxl", "dask"}


@pytest.mark.parametrize("arguments", [QUICK, ("--version",)])
def test_a_closed_pipe_is_no_error(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    process = spawn(*arguments, prelude=SOLVER, stdout=writer)
    os.close(writer)
    assert finish(process) == (0, "", "")


def test_a_full_disk_behind_standard_output_is_one_sentence():
    with Path("/dev/full").open("w") as full:
        code, _, err = finish(spawn(*QUICK, prelude=SOLVER, stdout=full))
    assert (code, err.count("\n")) == (2, 1)
    assert "No space left" in err


def test_an_ascii_machine_without_a_home_or_a_standard_error(tmp_path):
    order = tmp_path / "liste d'été.txt"
    order.write_text("2 x 300 größer\n", encoding="utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "HOME": "/dev/null/home"}
    with Path("/dev/full").open("w") as full:
        options = {"prelude": SOLVER, "env": ascii_only, "stderr": full}
        arguments = ("solve", order, "--columns", 1, "--solver", "test")
        text, csv = (finish(spawn(*arguments, "--format", name, **options)) for name in ("text", "csv"))
    assert (text.code, csv.code) == (0, 0)
    assert "2 x 300 größer" in text.out
    assert "größer" in csv.out


def test_a_terminal_gets_a_progress_line_that_is_rubbed_out():
    until_told = """
import sys
from tests.cli import harness as h
def wait(*arguments):
    yield from h.first_fit(*arguments)
    sys.stdin.read()
h.registry.BUILT_IN = h.with_solver(wait)
"""
    terminal, line = os.openpty()
    arguments = ("solve", "rugged", "--solver", "test")
    process = spawn(*arguments, prelude=until_told, stdin=subprocess.PIPE, stderr=line)
    shown = ""
    while not re.search(r"best \d+  bound \d+", shown):
        assert select.select([terminal], [], [], 60)[0], shown
        shown += os.read(terminal, 4096).decode()
    code, out, _ = finish(process)
    while select.select([terminal], [], [], 0)[0]:
        shown += os.read(terminal, 4096).decode()
    os.close(terminal)
    os.close(line)
    assert (code, "\r" in out) == (0, False)
    assert shown.split("\r")[-2].isspace()
