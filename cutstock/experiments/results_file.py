"""The results file: one line of JSON for each run, appended as the run ends."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from filelock import FileLock, Timeout

from cutstock.experiments.design import DesignCell
from cutstock.experiments.measuring import Count, RunResult
from cutstock.formats.files import is_stream
from cutstock.formats.stored_json import NewerFileError, StoredJson
from cutstock.model.errors import InputError
from cutstock.model.text import counted
from cutstock.version import __version__

VERSION = 1

_LINE = StoredJson("the run", VERSION, remedy="Run it again.")
_OPENING = b'{"format": "cutstock-run"'
_LONGEST_LINE = 50_000_000


class StoredRun(NamedTuple):
    """One line of the file. `release` is the version of cutstock that made the run."""

    instance: str
    hash: str
    pieces: int | None
    settings: dict[str, Any]
    release: str
    result: RunResult


class _Options(msgspec.Struct):
    """The settings that every run has."""

    solver: str
    parameters: dict[str, Any]


class _Context(msgspec.Struct):
    """The fields of a line that say what was run. The others are those of a RunResult."""

    cutstock: str
    instance: str
    hash: str
    options: _Options
    pieces: Count | None = None


class ResultsReader:
    """A results file that is only read."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.damaged: list[int] = []  # the numbers of the lines that can't be read
        self._unfinished = False
        with self._errors():
            if is_stream(Path(path)):
                raise InputError("it is not a plain file", "Give the name of a file.", path)

    def entries(self) -> Iterator[StoredRun]:
        with self._errors(), Path(self.path).open("rb") as file:
            lines = iter(lambda: file.readline(_LONGEST_LINE), b"")
            for number, line in enumerate(lines, 1):
                self._unfinished = not line.endswith(b"\n")
                may_be_ours = _OPENING.startswith(line[: len(_OPENING)])
                if entry := self._read(line, number):
                    yield entry
                elif self._unfinished and may_be_ours and not file.peek(1):
                    self._cut_short(number, file.tell() - len(line))
                elif number == 1 and not line.startswith(_OPENING):
                    cause = "it is not a results file, so it was left alone"
                    raise InputError(
                        cause,
                        "Name a file that `cutstock compare --results` wrote, or a new file to write.",
                        self.path,
                    )
                elif line.strip():
                    self.damaged.append(number)

    @property
    def damage(self) -> list[str]:
        """A sentence on the lines that were skipped, if any were."""
        if not self.damaged:
            return []
        lines = counted(len(self.damaged), "damaged line")
        return [f"{self.path}: skipped {lines}, from line {self.damaged[0]} on."]

    def _cut_short(self, number: int, offset: int) -> None:
        self.damaged.append(number)

    def _read(self, line: bytes, number: int) -> StoredRun | None:
        """Return the line's run, or None if the line is damaged."""
        try:
            data = _LINE.parse(line)
            if not isinstance(data, dict) or data.get("format") != "cutstock-run":
                return None
            _LINE.check_version(data, f"{self.path}, line {number}")
            return _stored_run(data)
        except NewerFileError:
            raise
        except InputError:
            return None

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"it can't be used ({(error.strerror or str(error)).lower()})"
            raise InputError(cause, "Check its name, its permissions and the disk.", self.path) from None


class ResultsFile(ResultsReader):
    """A locked results file that only grows. Read `entries` to its end before the first `append`."""

    def __init__(self, path: str) -> None:
        super().__init__(path)
        with self._errors():
            self._file = Path(path).open("a+b", buffering=0)  # noqa: SIM115
        real = Path(path).resolve()
        self._lock = FileLock(real.with_name(f".{real.name}.lock"))
        self._take_lock()

    def close(self) -> None:
        with suppress(OSError), self._file:
            os.fsync(self._file.fileno())
        self._lock.release()

    def append(self, cell: DesignCell, result: RunResult) -> None:
        fields = {
            "format": "cutstock-run",
            "version": VERSION,
            "cutstock": __version__,
            "instance": cell.case.name,
            "hash": cell.case.hash,
            "pieces": cell.case.instance.piece_count,
            "options": cell.settings,
            **msgspec.structs.asdict(result),
        }
        line = json.dumps(fields).encode() + b"\n"
        if self._unfinished:
            line = b"\n" + line
        self._unfinished = False
        with self._errors():
            while line:
                written = self._file.write(line)
                line = line[written:]

    def _cut_short(self, number: int, offset: int) -> None:
        """A line that a kill cut short is dropped from the file."""
        self._file.truncate(offset)
        self._unfinished = False

    def _take_lock(self) -> None:
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            self._file.close()
            cause = "another study is writing to it"
            raise InputError(cause, "Wait for that one, or use another file.", self.path) from None
        except (OSError, NotImplementedError):
            pass  # The folder is read-only, or on a network disk without locks.


def _stored_run(data: dict[str, Any]) -> StoredRun:
    """Raise InputError for a line of the wrong shape, so that no reader need doubt what it gets."""
    context = _LINE.convert(data, _Context)
    result = _LINE.convert(data, RunResult)
    if result.status in ("optimal", "feasible"):
        is_sound = None not in (result.objective, result.waste, result.bound)
    else:
        is_sound = result.bound is None
    if not is_sound:
        raise _LINE.damaged("its figures don't suit its status")
    return StoredRun(
        instance=context.instance,
        hash=context.hash,
        pieces=context.pieces,
        settings=data["options"],
        release=context.cutstock,
        result=_upgraded(result),
    )


def _upgraded(result: RunResult) -> RunResult:
    """The first release counted no evaluations, and kept only a curve. That stands in for improvements."""
    if result.evaluations is not None and result.improvements is not None:
        return result
    improvements = [(math.nan, seconds, best) for seconds, best in result.curve]
    return msgspec.structs.replace(result, evaluations=None, improvements=improvements)
