"""A file is written whole or not at all."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from cutstock.formats.files import open_atomic, write_atomic
from tests.cli.harness import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits, owners and signals")

PROGRAM = """
import os, resource, signal, sys
from cutstock.formats.files import open_atomic
from cutstock.model.errors import InputError
{before}
try:
    with open_atomic(sys.argv[1]) as file:
        file.write(b"new" * 100_000)
        file.flush()
        {during}
except InputError as error:
    print(error)
"""
# Root may write anywhere.
AS_A_USER = "os.geteuid() or os.setuid(65534)"


@pytest.fixture
def old():
    """Outside pytest's own folders, which only their owner may enter."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plan é.txt")).write_text("old")
        yield path


def write_in_a_process(path, before="", during=""):
    command = [sys.executable, "-c", PROGRAM.format(before=before, during=during), path]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8")


def contents(folder):
    return [path.read_text() for path in folder.iterdir()]


def test_a_disk_that_fills_midway_leaves_the_old_file(old):
    said = write_in_a_process(old, before="resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))").stdout
    assert "can't be written (file too large), so nothing was changed" in said
    assert contents(old.parent) == ["old"]


@pytest.mark.parametrize(
    ("folder_mode", "file_mode", "says"), [(0o555, 0o666, "permission denied"), (0o777, 0o444, "read-only")]
)
def test_a_read_only_folder_or_file_is_left_as_it_is(old, folder_mode, file_mode, says):
    old.chmod(file_mode)
    old.parent.chmod(folder_mode)
    assert says in write_in_a_process(old, before=AS_A_USER).stdout
    assert contents(old.parent) == ["old"]


def test_a_kill_in_mid_write_leaves_the_old_file(old):
    done = write_in_a_process(old, during="os.kill(os.getpid(), signal.SIGKILL)")
    assert (done.returncode, old.read_text()) == (-signal.SIGKILL, "old")


def test_an_interrupt_leaves_nothing_behind(old):
    with pytest.raises(KeyboardInterrupt), open_atomic(old) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert contents(old.parent) == ["old"]


def test_a_link_stays_a_link_and_a_file_keeps_its_mode(old):
    old.chmod(0o640)
    (link := old.with_name("link")).symlink_to(old)
    write_atomic(link, "new")
    assert (link.is_symlink(), old.read_text(), old.stat().st_mode & 0o777) == (True, "new", 0o640)
