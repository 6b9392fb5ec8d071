"""What Windows does differently, imitated so that the tests run on any system."""

import errno
import io
import os
import sys
from pathlib import Path

import pytest

from cutstock.cli.console import emit
from cutstock.formats.files import same_file
from cutstock.solvers.jit import compiler
from cutstock.workshop.rack import is_among
from tests.cli.harness import command, finish, spawn

PLAIN = ("--stock", "6000", "--kerf", "3", "--unit", "mm")


@pytest.fixture
def order(tmp_path):
    path = tmp_path / "order.csv"
    path.write_text("Length,Qty,Material\n700,2,⌀20\n900,1,□20\n", encoding="utf-8")
    return path


@pytest.fixture
def network_drive(monkeypatch):
    """Every file has the number 0."""
    real_stat = Path.stat

    def stat(path, **options):
        mode, _, *rest = real_stat(path, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(Path, "stat", stat)


def test_redirected_output_keeps_every_sign(order):
    code_page = {"PYTHONIOENCODING": "cp1252"}
    result = finish(spawn("read", order, *PLAIN, env=code_page))
    assert "⌀20" in result.out
    assert "□20" in result.out
    assert "⌀20.csv" in finish(spawn("read", "⌀20.csv", env=code_page)).err


def test_a_closed_pipe_is_no_error(monkeypatch):
    class ClosedPipe(io.BytesIO):
        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "stdout", io.TextIOWrapper(ClosedPipe(), encoding="utf-8"))
        assert emit(["a plan"]) is False


def test_files_on_a_network_drive_are_told_apart(order, network_drive):
    other = order.with_name("order.toml")
    other.write_text("")
    assert same_file(order, order.parent / ".." / order.parent.name / order.name)
    assert not same_file(order, other)
    assert not is_among(order, [other])


def test_a_network_drive_takes_a_new_plan_but_guards_the_order(order, network_drive):
    old_plan = order.with_name("plan.txt")
    old_plan.write_text("")
    assert command("solve", order, *PLAIN, "-o", old_plan).code == 0
    assert "would overwrite" in command("solve", order, *PLAIN, "-o", order).err


@pytest.mark.parametrize("path", [r"C:\Users\Ann\rack.csv", r"C:\shop\rack.csv", r"racks\tubes.csv"])
def test_a_path_with_backslashes_in_a_shop_file_gets_its_remedy(order, path):
    shop = order.with_name("shop.toml")
    shop.write_text(f'kerf = 3\nstock_files = ["{path}"]\n')
    code, _, err = command("read", order, "--shop", shop)
    assert code == 2
    assert "line 2" in err
    assert "single quotes" in err


def test_the_compiler_never_imports_scipy(tmp_path, monkeypatch):
    (tmp_path / "scipy.py").write_text(f"open({str(tmp_path / 'imported')!r}, 'w')\nraise ImportError")
    monkeypatch.syspath_prepend(tmp_path)
    child = compiler.Child()
    child.send(None)
    assert child.process.wait(timeout=200) == 0
    child.process.stdin.close()
    assert not (tmp_path / "imported").exists()
