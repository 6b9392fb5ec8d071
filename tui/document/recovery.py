"""Each dashboard keeps its work in a file of its own, locked while it lives.

The system frees the lock however a process ends, so a file that can be locked was left behind.
"""

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from cutstock.formats.files import read_bytes, state_folder, write_atomic
from cutstock.formats.plan_json import PLAN_BYTES
from cutstock.formats.stored_json import NewerFileError
from cutstock.model.errors import InputError
from tui.document.recovery_format import KeptWork, dump_work, parse_work

FOLDER = "recovery"


class RecoveryFile:
    """A recovery file that no other dashboard touches until it is released. Raises OSError if one has it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = FileLock(path.with_suffix(".lock"), blocking=False, thread_local=False)
        self._lock.acquire()

    def release(self) -> None:
        self._lock.release()
        if not self.path.exists():
            with suppress(OSError):
                self.path.with_suffix(".lock").unlink()

    def discard(self) -> None:
        # A kill in mid-write leaves a temporary file beside it.
        for path in (self.path, *self.path.parent.glob(f".{self.path.name}.*")):
            with suppress(OSError):
                path.unlink()
        self.release()


class Orphan(RecoveryFile):
    """A recovery file whose dashboard has ended. Raises InputError or OSError if it can't be read."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        try:
            self.when = time.strftime("%Y-%m-%d %H:%M", time.localtime(path.stat().st_mtime))
            self.work = parse_work(read_bytes(path, PLAN_BYTES))
        except (OSError, InputError) as error:
            if isinstance(error, InputError) and not isinstance(error, NewerFileError):
                # Rename the file, so that it is reported only once and a person can still read it.
                with suppress(OSError):
                    renamed = path.replace(path.with_suffix(".damaged"))
                    error = error.at(str(renamed))
            self.release()
            raise error from None


def claim_orphans() -> tuple[list[Orphan], list[InputError]]:
    """Return the work that was left behind, the latest first, and an error for each file that is unfit."""
    orphans, faults = [], []
    with suppress(OSError):
        for path in state_folder(FOLDER).glob("[!.]*.json"):
            try:
                orphans.append(Orphan(path))
            except InputError as error:
                faults.append(error)
            except OSError:
                continue  # A dashboard that is still running holds the file.
    return sorted(orphans, key=lambda orphan: (orphan.when, orphan.path), reverse=True), faults


class RecoveryWriter:
    """Writes this dashboard's work in a thread, so that no key waits for the disk."""

    def __init__(self, complain: Callable[[str], object]) -> None:
        self._complain = complain
        self._file: RecoveryFile | None = None
        self._latest: KeptWork | None = None
        self._failing = False
        self._closed = False
        self._thread = ThreadPoolExecutor(1, "recovery")

    def keep(self, work: KeptWork | None, instead_of: RecoveryFile | None = None) -> None:
        """Write the work, or delete the file if there is none. Only then is `instead_of` discarded."""
        if self._closed:  # A timer or a last redraw may come after the end.
            return
        self._latest = work
        self._thread.submit(self._write, work, instead_of)

    def close(self) -> None:
        self._closed = True
        self._thread.shutdown()
        if self._file:
            self._file.release()

    def _write(self, work: KeptWork | None, instead_of: RecoveryFile | None) -> None:
        if work is not self._latest and not instead_of:
            return  # Newer work is already waiting to be written.
        try:
            if work:
                if self._file is None:
                    name = f"{time.time_ns()}-{os.getpid()}.json"
                    self._file = RecoveryFile(state_folder(FOLDER) / name)
                write_atomic(self._file.path, dump_work(work))
            elif self._file:
                self._file.path.unlink(missing_ok=True)
        except (OSError, InputError) as error:
            if work and work.unsaved and not self._failing:
                self._failing = True
                self._complain(_reason(error))
            return
        self._failing = False
        if instead_of:
            instead_of.discard()


def _reason(error: OSError | InputError) -> str:
    if isinstance(error, OSError) and error.strerror:
        return (
            f"the state folder can't be written ({error.strerror.lower()}). "
            "Set XDG_STATE_HOME to another folder."
        )
    return str(error)
