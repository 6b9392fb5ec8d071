"""The CPU time and the memory of a GIF of 300 frames, and its ratio to the time of drawing their cells.

python -m tests.benchmarks.pictures

The targets are 20 s and 500 MB. Each GIF is made by the command, in a process of its own.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import process_time

from PIL import Image

import cutstock
from cutstock.formats.recording import recording_bytes
from cutstock.render.pictures.animation import thinned
from cutstock.render.pictures.slides import Moment, run_picture
from cutstock.render.pictures.style import picture_look
from tests.tui.races import control, race_of

FIVE = ("ls", "ls-mm", "ils", "grasp", "aco")


def large_fabric():
    pieces = [{"length": 1000 + row * 7919 % 9001} for row in range(2000)]
    return cutstock.Instance(pieces, columns=500)


def large_order():
    pieces = [{"length": 1500 + row * 7919 % 1501, "label": f"part {row}"} for row in range(600)]
    return cutstock.Instance(pieces, stock=[{"length": 6000}])


def recorded(solvers, instance, steps, **options):
    race = race_of(*solvers, instance=instance, time_limit=0, **options)
    for _ in range(steps):
        if not race.finished:
            control(race, "step", True)
    return race.recording


def seconds_of_drawing(recording):
    runs_of_seed = recording.runs_by_seed[0]
    runs = [thinned(recording.histories[run].frames) for run in runs_of_seed]
    started = process_time()
    for index in range(max(map(len, runs))):
        frames = [own[min(index, len(own) - 1)] for own in runs]
        run_picture(Moment(recording, runs_of_seed, frames), picture_look(dark=False))
    return process_time() - started


def main():
    five_ways = cutstock.load("five-ways")
    cases = {
        "ils on five-ways": recorded(["ils"], five_ways, 320),
        "aco, 3,000 steps": recorded(["aco"], five_ways, 3000),
        "500 columns": recorded(["ils"], large_fabric(), 320),
        "600 pieces on bars": recorded(["ils"], large_order(), 320),
        "five racers": recorded(FIVE, five_ways, 400, evaluations=1_000_000),
    }
    print(f"{'':20}{'frames':>7}{'s':>7}{'ratio':>7}{'MB':>7}{'file MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        source, gif = Path(folder, "run.cutrec"), Path(folder, "run.gif")
        for name, recording in cases.items():
            source.write_bytes(recording_bytes(recording))
            command = [sys.executable, "-m", "cutstock", "show", source, "-o", gif]
            process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            assert status == 0
            seconds = usage.ru_utime + usage.ru_stime
            with Image.open(gif) as image:
                frames = image.n_frames
            figures = (
                f"{seconds:7.1f}{seconds / seconds_of_drawing(recording):7.1f}{usage.ru_maxrss / 1000:7.0f}"
            )
            print(f"{name:20}{frames:7}{figures}{gif.stat().st_size / 1e6:9.1f}")


if __name__ == "__main__":
    main()
