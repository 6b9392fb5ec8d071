"""What cutstock 2.0 promises of pictures."""

import shutil
from pathlib import Path

from tests.examples import run_examples
from tests.render.pictures import frame_count, text_of


def test_the_commands_run(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "v3/pictures", tmp_path / "pictures"))
    run_examples(Path("commands.md").read_text(), {})
    assert "twelve" in text_of("layout.svg")
    assert "by time" in text_of("chart.svg")
    assert frame_count("race.gif") > 1
