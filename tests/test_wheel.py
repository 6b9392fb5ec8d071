"""The wheel holds all that the commands need outside the checkout."""

import json
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.cli.harness import ROOT

PROGRAM = """
import json, sys
sys.path.insert(0, sys.argv[1])
from importlib.metadata import distribution
import cutstock, tui
from cutstock.formats import samples
commands = {point.name: point.load().__module__ for point in distribution("cutstock").entry_points}
cutstock.load(samples.DEFAULT)
print(json.dumps([commands, samples.names(), [cutstock.__file__, tui.__file__, str(samples.folder())]]))
"""


def test_the_wheel_works_on_its_own(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site = tmp_path / "site é"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
        packed = set(archive.namelist())
    sources = {
        path.relative_to(ROOT).as_posix()
        for package in ("cutstock", "tui")
        for path in (ROOT / package).rglob("*.*")
        if "__pycache__" not in path.parts and not path.name.startswith(".")
    }
    assert sources - packed == set()

    done = subprocess.run(
        [sys.executable, "-I", "-c", PROGRAM, site], cwd=tmp_path, stdout=subprocess.PIPE, check=True
    )
    commands, names, places = json.loads(done.stdout)
    assert commands == {"cutstock": "cutstock.cli.main", "cutstock-tui": "tui.main"}
    assert names == sorted(path.stem for path in (ROOT / "instances").glob("*.toml"))
    assert all(place.startswith(str(site)) for place in places)
