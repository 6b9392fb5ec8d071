"""Reading a recording, or as much of one as a cut-off file holds."""

import zlib
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from msgspec.structs import asdict, astuple

from cutstock.formats.draft import at_line, in_file
from cutstock.formats.files import read_bytes
from cutstock.formats.loading import read_data
from cutstock.formats.plan_json import with_owned_bars_charged
from cutstock.formats.recording.frames import read_frame
from cutstock.formats.recording.lines import FORMAT, RECORDING, FrameLine, HeaderLine, StoredRun
from cutstock.model import limits
from cutstock.model.errors import InputError
from cutstock.model.text import counted
from cutstock.problem.reduce import reduce
from cutstock.running.curve import CURRENT, EVENT_COLUMNS
from cutstock.running.history import History, ParameterChange, Recording
from cutstock.running.options import Options
from cutstock.running.run import State
from cutstock.solvers.parameters import Value

_MOST_UNPACKED = 3 * limits.FILE_BYTES
_GZIP_SIGNATURE = b"\x1f\x8b"
_GZIP_WINDOW = 16 + zlib.MAX_WBITS  # This is how zlib is told to expect gzip's header.
_NOT_A_RECORDING = ("it is not a recording", "To open an order, leave out --replay.")
_NO_FRAME = ("the recording is cut off before its first frame", RECORDING.remedy)


def read_recording(path: str | Path) -> tuple[Recording, tuple[str, ...]]:
    """Return the recording, and what its user should be told. Raises InputError."""
    data = read_bytes(path)
    try:
        return parse_recording(data)
    except InputError as error:
        raise in_file(error, str(path)) from None


def parse_recording(data: bytes) -> tuple[Recording, tuple[str, ...]]:
    lines, is_complete = _unpack(data)
    header = _read_header(lines[0])
    recording = _without_frames(header)
    steps = count(1)
    for number, line in enumerate(lines[1:], start=2):
        try:
            values = RECORDING.parse(line)
            if header.version < 3:
                _upgrade_points(values, steps)
            _add_frame(recording, RECORDING.convert(values, FrameLine))
        except InputError as error:
            raise at_line(error, number) from None
    histories = tuple(history for history in recording.histories if history.frames)
    if not histories:
        raise InputError(*_NO_FRAME)
    for history in histories:
        _correct_final_state(history)
    recording = Recording(recording.instance, recording.problems, histories)
    if is_complete:
        return recording, ()
    frames = sum(len(history.frames) for history in histories)
    return recording, (f"The recording is cut off after {counted(frames, 'frame')}.",)


def _unpack(data: bytes) -> tuple[list[bytes], bool]:
    """Return the whole lines, and whether the file came to its proper end."""
    if not data.startswith(_GZIP_SIGNATURE):
        raise InputError(*_NOT_A_RECORDING)
    unpacker = zlib.decompressobj(_GZIP_WINDOW)
    try:
        content = unpacker.decompress(data, _MOST_UNPACKED + 1)
    except zlib.error:
        raise RECORDING.damaged("it can't be unpacked") from None
    if len(content) > _MOST_UNPACKED:
        raise InputError(f"unpacked, it is past the limit of {_MOST_UNPACKED // 10**6} MB", RECORDING.remedy)
    *lines, _unfinished_line = content.split(b"\n")
    if not lines:
        raise InputError(*_NO_FRAME)
    return lines, unpacker.eof


def _read_header(line: bytes) -> HeaderLine:
    values = RECORDING.parse(line, "line 1")
    if not isinstance(values, dict) or values.get("format") != FORMAT:
        raise InputError(*_NOT_A_RECORDING)
    RECORDING.check_version(values, "line 1")
    header = RECORDING.convert(values, HeaderLine, "line 1")
    if header.version == 1:
        _upgrade_version_1(header)
    return header


def _upgrade_version_1(header: HeaderLine) -> None:
    """Version 1 doesn't list a run's parameters, but the run's options hold those that were set."""
    for run in header.runs:
        run.parameters = RECORDING.convert(run.options.parameters, dict[str, Value], "line 1")


def _upgrade_points(line: object, steps: Iterator[int]) -> None:
    """Before version 3, a point held only an event's figures. Each is now a slice at the current value."""
    points = line.get("points") if isinstance(line, dict) else None
    for point in points if isinstance(points, list) else ():
        if isinstance(point, list) and len(point) == len(EVENT_COLUMNS):
            added = {
                "evaluations": None,
                "step": next(steps),
                "value": point[CURRENT],
                "low": None,
                "high": None,
            }
            added |= {"is_overflow": 0, "mark": None, "is_move": 0}
            point.extend(added.values())


def _without_frames(header: HeaderLine) -> Recording:
    try:
        instance = read_data(header.instance.encode("utf-8", "replace")).instance
        if header.version < 3:
            instance = with_owned_bars_charged(instance)
        problems = reduce(instance)
    except InputError as error:
        raise RECORDING.damaged(f"in its order, {error.cause}", "line 1") from None
    return Recording(instance, problems, tuple(_empty_history(run) for run in header.runs))


def _empty_history(run: StoredRun) -> History:
    # The history gets room for every frame, as the frames were thinned already when they were recorded.
    history = History(run.name, Options(**asdict(run.options)), most_bytes=_MOST_UNPACKED)
    history.parameters = run.parameters
    history.pseudocode = run.pseudocode
    history.changes = [ParameterChange(**asdict(change)) for change in run.changes]
    history.final_state = run.state
    history.stop = run.stop
    history.failure = run.failure
    return history


def _add_frame(recording: Recording, line: FrameLine) -> None:
    if line.run >= len(recording.histories):
        raise RECORDING.damaged("a frame belongs to a run that the first line doesn't list")
    history = recording.histories[line.run]
    for point in line.points:
        history.curve.add_point(astuple(point))
    frame = read_frame(line, recording.problems, history.latest)
    history.keep(frame._replace(step=history.curve.steps))


def _correct_final_state(history: History) -> None:
    """A run may claim only what its frames show. One whose last frame is missing counts as stopped."""
    event = history.frames[-1].event
    meets_bound = event.best is not None and event.best == event.bound
    if event.event != "done" and history.final_state is not State.FAILED:
        history.final_state = State.DONE
        history.stop = "stopped"
    elif history.final_state is State.OPTIMAL and not meets_bound:
        history.final_state = State.DONE
