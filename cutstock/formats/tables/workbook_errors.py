"""Why a workbook can't be read, in words that name the true cause."""

import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from cutstock.formats.decoding import SAVE_AS
from cutstock.formats.draft import excerpt
from cutstock.model.errors import InputError

_SAVE_AGAIN = "Open it in a spreadsheet, and save it again as XLSX or CSV."


def has_password() -> InputError:
    return InputError("the workbook has a password", "Open it in a spreadsheet, and save a copy without one.")


def no_workbook() -> InputError:
    cause = "this is an archive or an office document (Numbers, Word), not a workbook that can be read"
    return InputError(cause, SAVE_AS)


def damaged(error: Exception) -> InputError:
    return InputError(f"the workbook is damaged ({_detail(error)})", _SAVE_AGAIN)


@contextmanager
def reading_workbook() -> Iterator[None]:
    """Turn a library's error into an InputError. Only a broken archive or broken XML proves damage."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except (BadZipFile, zlib.error, EOFError, ParseError, ExpatError) as error:
        raise damaged(error) from None
    except Exception as error:
        raise InputError(f"cutstock can't read this workbook ({_detail(error)})", _SAVE_AGAIN) from error


def _detail(error: Exception) -> str:
    return excerpt(str(error)) or type(error).__name__
