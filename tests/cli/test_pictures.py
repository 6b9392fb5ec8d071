from pathlib import Path

import pytest

import cutstock
from cutstock.formats.recording import recording_bytes
from tests.cli.harness import command
from tests.render.pictures import frame_count, text_of
from tests.tui.races import race_of, step_to_the_end


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def record(*solvers, **options):
    recording = step_to_the_end(race_of(*solvers, instance=cutstock.load("twelve"), **options))
    Path("run.cutrec").write_bytes(recording_bytes(recording))
    return recording


def test_a_recording_gives_an_animation_pictures_and_its_plan():
    history = record("ls").histories[0]
    assert command("show", "run.cutrec", "-o", "run.gif", "-o", "layout.svg", "-o", "plan.json").code == 0
    assert 2 < frame_count("run.gif") <= len(history.frames)
    height = f"{history.latest.event.best:.0f}"
    assert cutstock.load_plan("plan.json").objective == int(height)
    assert f"Height {height}." in text_of("layout.svg")
    assert command("show", "plan.json", "--format", "svg").out == Path("layout.svg").read_text("utf-8")

    assert command("show", "run.cutrec", "--picture", "chart", "--dark", "-o", "chart.svg").code == 0
    assert f"best {height}" in text_of("chart.svg")
    assert "#12161e" in Path("chart.svg").read_text("utf-8")


def test_a_comparison_shows_every_racer():
    record("ls", "ls-mm", seeds=2, evaluations=100)
    for part in ("layout", "chart", "screen"):
        assert command("show", "run.cutrec", "--picture", part, "-o", "race.svg").code == 0
        assert "A  ls " in text_of("race.svg")
        assert "B  ls-mm " in text_of("race.svg")
    assert command("show", "run.cutrec", "-o", "race.gif").code == 0
    assert frame_count("race.gif") > 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve twelve -o a.png", "Write .svg"),
        ("solve twelve -o a.txt -o a.PPTX", ".svg for a slide"),
        ("solve twelve -o a.gif", "RUN.cutrec"),
        ("solve twelve -o a.png --format svg", "End the name in .svg"),
        ("solve twelve --labels a.png", "End the name in .pdf"),
        ("solve twelve --quote a.svg", "End the name in .pdf or"),
        ("solve twelve --events a.docx", "can't be written as .docx"),
        ("solve workshop --leftover a.png", "can't be written as .png"),
        ("compare twelve --results a.xlsx", "can't be written as .xlsx"),
        ("show plan.json -o a.gif", "no run to animate"),
        ("show plan.json --picture chart -o a.svg", "no run to chart"),
        ("show run.cutrec -o a.mp4", "can't be written as .mp4"),
        ("show run.cutrec --format gif", "-o FILE.gif"),
        ("show run.cutrec --picture chart", "-o FILE.svg"),
    ],
)
def test_what_can_not_be_written_is_refused_before_any_work(words, message):
    result = command(*words.split())
    assert result.code == 2
    assert message in result.err
    assert not list(Path().iterdir())


def test_the_upgrade_step_still_writes_text():
    assert command("solve", "twelve", "--solver", "ls", "-o", "a.png", "--format", "text").code == 0
    assert "Height" in Path("a.png").read_text("utf-8")
