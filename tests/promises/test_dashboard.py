"""The dashboard's stored files and flags of release 1."""

import shutil
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from cutstock.formats.recording import read_recording
from tests.tui.terminal import Terminal
from tests.tui.user import dashboard
from tui.main import main

STORED = Path(__file__).parent / "v1"
LIST = "Part;Wanted;Qty\nrail;1,200;3\n"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def put(name, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(STORED / f"dashboard-{name}", target)


def test_a_recording_is_replayed():
    recording, notes = read_recording(STORED / "dashboard-race.cutrec")
    ends = [(history.name, history.latest.event.best, history.stop) for history in recording.histories]
    assert ends == [("ls", 38, "iterations"), ("grasp", 35, "optimal"), ("aco", 35, "optimal")] and not notes
    with Terminal("--replay", STORED / "dashboard-race.cutrec", "--speed", 0) as terminal:
        terminal.wait("rewound 1/")
        terminal.press("space")
        terminal.wait("grasp and aco tie, with wins on 1 of 1 seed")


async def test_work_is_recovered_and_the_settings_and_recent_files_are_read(user_folders):
    put("recovery.json", user_folders / "state/cutstock/recovery/1-1.json")
    put("recent.json", user_folders / "state/cutstock/recent.json")
    put("settings.json", user_folders / "config/cutstock/settings.json")
    Path("order.toml").touch()
    async with dashboard(solver="ls") as user:
        await user.sees(r"wall \(15 pieces\)")
        await user.press("r", "o")
        await user.sees("OPTIMAL.*Recent[^\n]*\n[^\n]*order.toml")
        assert user.pieces == [(Fraction(741, 8), 12), (138, 3)] and user.app.theme == "light"
        assert user.session.plan().objective == Fraction("85.5")


def test_the_flags_of_a_run_and_of_the_screen():
    flags = "--columns 5 --solver ils --seed 7 --time-limit 90 --iterations 3 --preset textbook --set kick=4"
    with Terminal("rugged", *flags.split(), "--speed", 5, "--ascii", "--mouse", size=(160, 48)) as terminal:
        terminal.wait(r"(?s)5 columns.* ils +READY.* 5/s.*Press space")
        terminal.wait("(?s)kick +4 .*seed +7 .*time limit +90 s.*iterations +3 .*preset +textbook")
        assert terminal.sent.isascii() and b"\x1b[?1000h" in terminal.sent


def test_the_flags_of_an_order():
    book = openpyxl.Workbook()
    book.active.append(["Length", "Qty"])
    book.active.append([5, 5])
    sheet = book.create_sheet("Gate")
    for line in LIST.splitlines():
        sheet.append(line.split(";"))
    book.save("list.xlsx")
    Path("rack.csv").write_text("length,quantity\n2150,2\n")
    flags = (
        "--sheet Gate --column length=Wanted --decimal point --unit mm --stock 6m:4:30 --stock-file rack.csv"
        " --kerf 3 --trim 10:5 --goal setups --max-pieces 8 --min-offcut 500"
    )
    with Terminal("list.xlsx", *flags.split(), size=(160, 48)) as terminal:
        for line in ("auto +READY.*full speed", "1200 +3 rail", "6000 +4 +30", "2150 +2", "kerf +3 "):
            terminal.wait(line)
        terminal.wait(r"(?s)trim +10 \+ 5.*unit +mm.*max pieces +8.*min offcut +500.*goal +setups")


@pytest.mark.parametrize(("flag", "text"), [("--version", "cutstock "), ("--help", "--replay")])
def test_the_flags_that_only_print(flag, text, capsys):
    with pytest.raises(SystemExit) as ending:
        main([flag])
    assert ending.value.code == 0 and text in capsys.readouterr().out
