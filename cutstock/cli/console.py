"""Standard output and standard error, which may be closed, full, or unable to show a character."""

import errno
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

from cutstock.model.errors import InputError
from cutstock.model.text import printable


def say(*lines: str) -> None:
    """Tell the user something, on standard error. The job goes on even if that is closed."""
    if sys.stderr is not None:
        try:
            sys.stderr.write("".join(f"{printable(part)}\n" for line in lines for part in line.split("\n")))
            sys.stderr.flush()
        except OSError:
            silence(sys.stderr)


def emit(chunks: Iterable[str | bytes]) -> bool:
    """Write a result to standard output. Returns False if the reader has left."""
    if sys.stdout is None:
        return False
    try:
        sys.stdout.flush()
        for chunk in chunks:
            data = chunk.encode(sys.stdout.encoding, "replace") if isinstance(chunk, str) else chunk
            sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    except OSError as error:
        silence(sys.stdout)
        if _is_closed_pipe(error):
            return False
        cause = f"it can't be written: {error.strerror}"
        raise InputError(cause, "Send it somewhere else.", place="standard output") from None
    return True


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports a closed pipe as an invalid argument."""
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return True
    return isinstance(error, BrokenPipeError)


def silence(stream: TextIO) -> None:
    """Drop what a broken stream still holds, or Python complains of it on the way out."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())
