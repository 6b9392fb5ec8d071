"""A rack's table, journal and backup, which change together or not at all.

The new table and backup are first written beside their places, and the journal's new lines are appended,
after a note of its old size. Moving the table into place then commits the change. After a kill, `settle`
sees from the waiting table which way to go.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from itertools import count
from pathlib import Path
from typing import NamedTuple

from cutstock.formats.files import (
    STANDARD_INPUT,
    check_not_read_only,
    explaining_write_errors,
    locked,
    new_file,
)
from cutstock.model.errors import InputError

# This is called if another job holds the rack. It may raise, to give up.
Waiting = Callable[[], object]


class RackFiles(NamedTuple):
    table: Path
    journal: Path
    backup: Path

    @classmethod
    def of(cls, path: str | Path) -> "RackFiles":
        """Two names of one table share its journal and its lock."""
        table = os.path.realpath(path)
        return cls(Path(table), Path(f"{table}.journal"), Path(f"{table}.bak"))

    def write(self, journal_lines: bytes, table: bytes | None = None, backup: bytes | None = None) -> None:
        """Append to the journal, and replace the table and the backup if they are given.

        The caller is `holding` the rack.
        """
        try:
            with explaining_write_errors(self.table):
                # Where only the journal changes, an empty file stands in for the waiting table.
                self._prepare(self.table, table or b"")
                if backup:
                    self._prepare(self.backup, backup)
            with explaining_write_errors(self.journal):
                self._append(journal_lines)
            with explaining_write_errors(self.table):
                if table is None:
                    self._size_note.unlink()
                else:
                    _pending(self.table).replace(self.table)
        finally:
            # What fails here is left for the next holder of the lock.
            with suppress(InputError):
                self.settle()

    def keep_copy(self, content: bytes) -> Path:
        """Save a table under today's date, where nothing replaces it, and return that file."""
        today = date.today()
        names = (f"{self.table.name}.{today}-{number}.bak" for number in count(1))
        copy = next(path for path in map(self.table.with_name, names) if not os.path.lexists(path))
        with explaining_write_errors(copy), new_file(copy, like=self.table) as file:
            file.write(content)
        return copy

    def settle(self) -> None:
        """Complete a change that was committed, and drop one that wasn't."""
        with explaining_write_errors(self.table):
            if _pending(self.table).exists():
                self._roll_back()
                return
            for path in (self.journal, self.backup):
                if _pending(path).exists():
                    _pending(path).replace(path)
            if self._size_note.exists():
                self._size_note.unlink()

    @property
    def _size_note(self) -> Path:
        return self.journal.with_name(f".{self.journal.name}.size")

    def _prepare(self, path: Path, content: bytes) -> None:
        check_not_read_only(path)
        with new_file(_pending(path), like=path if path.exists() else self.table) as file:
            file.write(content)

    def _append(self, lines: bytes) -> None:
        size = self.journal.stat().st_size if self.journal.exists() else 0
        with new_file(self._size_note, like=self.table) as note:
            note.write(f"{size}\n".encode())
        if not self.journal.exists():
            with new_file(self.journal, like=self.table) as file:
                file.write(lines)
            return
        with self.journal.open("r+b") as file:
            file.seek(max(0, size - 1))
            if file.read(1) not in (b"", b"\n"):
                lines = b"\n" + lines  # An editor dropped the last line's end.
            file.seek(size)
            file.write(lines)
            file.flush()
            os.fsync(file.fileno())

    def _roll_back(self) -> None:
        note = self._size_note.read_bytes() if self._size_note.exists() else b""
        # Nothing is appended before the note is whole.
        if note.endswith(b"\n") and note.strip().isdigit() and self.journal.exists():
            old_size = int(note)
            if old_size == 0:
                self.journal.unlink()
            elif self.journal.stat().st_size > old_size:
                os.truncate(self.journal, old_size)
        # The waiting table shows that nothing was committed, so it goes last.
        for path in (self._size_note, _pending(self.backup), _pending(self.journal), _pending(self.table)):
            path.unlink(missing_ok=True)


@contextmanager
def holding(path: str | Path, waiting: Waiting = lambda: None) -> Iterator[None]:
    """Keep every other job from this rack, and settle any change that a kill cut short."""
    files = RackFiles.of(path)
    is_other_thing = os.path.exists(files.table) and not files.table.is_file()  # noqa: PTH110 (never raises)
    if path == STANDARD_INPUT or is_other_thing:
        raise InputError("a rack must be a plain file", "Give the name of one.", str(path) or "--rack")
    if not os.path.isdir(files.table.parent):  # noqa: PTH112 (never raises)
        raise InputError("there is no such folder", "Check the name.", str(path))
    with locked(files.table, waiting):
        files.settle()
        yield


def _pending(path: Path) -> Path:
    return path.with_name(f".{path.name}.pending")
