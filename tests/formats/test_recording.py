import gzip
import json
from dataclasses import replace
from functools import reduce
from operator import getitem

import numpy as np
import pytest

import cutstock
from cutstock.formats.recording import parse_recording, read_recording, recording_bytes
from cutstock.model.errors import InputError
from cutstock.running.run import State
from tests.tui.races import race_of, step_to_the_end


@pytest.fixture(scope="module")
def recording():
    return step_to_the_end(race_of("level", "raises", seed=2, parameters={"crowd": 5}))


def changed(recording, path, value):
    """The recording's bytes with one value changed. The path starts with a line's index."""
    lines = [json.loads(line) for line in gzip.decompress(recording_bytes(recording)).splitlines()]
    reduce(getitem, path[:-1], lines)[path[-1]] = value
    return gzip.compress("".join(json.dumps(line) + "\n" for line in lines).encode())


def frames_of(history):
    return [
        frame._replace(
            event=replace(frame.event, plan=None),
            inside=frame.inside and frame.inside._replace(step=None),
        )
        for frame in history.frames
    ]


def assert_read_back(recording):
    read, notes = parse_recording(recording_bytes(recording))
    assert read.instance == recording.instance and notes == ()
    for ours, theirs in zip(read.histories, recording.histories, strict=True):
        assert frames_of(ours) == frames_of(theirs)
        assert np.array_equal(ours.curve.points, theirs.curve.points, equal_nan=True)
        for name in ("name", "options", "final_state", "stop", "failure"):
            assert getattr(ours, name) == getattr(theirs, name)


def test_a_race_is_read_back_as_it_was(recording):
    assert_read_back(recording)


@pytest.mark.parametrize("sample", ["rugged", "workshop"])
def test_the_insides_of_every_solver_are_read_back(sample):
    race = race_of("ls", "ils", "grasp", "aco", "auto", instance=cutstock.load(sample), iterations=4)
    assert_read_back(step_to_the_end(race))


def test_a_file_cut_off_anywhere_gives_its_start_or_says_so(recording):
    data, shown = recording_bytes(recording), set()
    for size in range(2, len(data), 37):
        try:
            read, notes = parse_recording(data[:size])
        except InputError as error:
            assert "cut off before its first frame" in error.cause and not shown
            continue
        frames = frames_of(read.histories[0])
        whole = next(history for history in recording.histories if history.name == read.histories[0].name)
        assert "cut off" in notes[0] and frames == frames_of(whole)[: len(frames)]
        shown.add(len(frames))
    assert len(shown) > 5


def test_a_newer_recording_is_refused(recording):
    with pytest.raises(InputError, match=r"version 4, from a newer.*Upgrade"):
        parse_recording(changed(recording, [0, "version"], 4))


@pytest.mark.parametrize(
    ("path", "value", "place"),
    [
        ([0, "runs"], [], "line 1"),
        ([0, "instance"], "columns = ", "line 1"),
        ([0, "runs", 0, "state"], "SUPERB", "line 1"),
        ([1, "run"], 9, "line 2"),
        ([1, "event", "best"], "low", "line 2"),
        ([1, "current", 0, 3, 0], 99, "line 2"),  # an item that doesn't exist
        ([1, "best", 0, 4, 0], 2, "line 2"),  # a piece too many
        ([3, "inside", "parts"], [{"kind": "film"}], "line 4"),
        ([3, "points"], [[1, 2]], "line 4"),
    ],
)
def test_damage_is_named_by_its_line(path, value, place):
    # One run, as the clock decides how the frames of several are interleaved.
    recording = step_to_the_end(race_of("level", seed=2))
    with pytest.raises(InputError, match=f"{place}: the recording is damaged.*Save it again"):
        parse_recording(changed(recording, path, value))


def test_a_flipped_bit_and_another_kind_of_file_are_named(recording, tmp_path):
    data = bytearray(recording_bytes(recording))
    data[len(data) // 2] ^= 4
    for content, cause in (
        (data, "damaged"),
        (b"", "not a recording"),
        (gzip.compress(b"[]\n"), "not a rec"),
    ):
        (tmp_path / "a.cutrec").write_bytes(content)
        with pytest.raises(InputError, match=rf"a\.cutrec.*{cause}"):
            read_recording(tmp_path / "a.cutrec")


def test_a_recording_cannot_claim_an_optimum_above_its_bound(recording):
    read, _ = parse_recording(changed(recording, [0, "runs", 0, "state"], "OPTIMAL"))
    assert read.histories[0].final_state is State.DONE


def test_a_time_too_large_for_an_integer_array_comes_as_a_float(recording):
    read, _ = parse_recording(changed(recording, [1, "event", "seconds"], 10**20))
    assert np.array(read.histories[0].frames[0].event.seconds).dtype == np.float64
