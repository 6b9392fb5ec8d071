"""Reading the JSON files that cutstock stores. msgspec checks their shape, and a fault is an InputError.

Import this module late: msgspec would add to the start-up time of every command.
"""

import json
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

import msgspec

from cutstock.formats.draft import excerpt
from cutstock.model.errors import InputError

Shape = TypeVar("Shape")

NotNegative = Annotated[int, msgspec.Meta(ge=0)]
Positive = Annotated[int, msgspec.Meta(ge=1)]


class NewerFileError(InputError):
    """The file may be sound, but a later release wrote it."""


class _Versioned(msgspec.Struct):
    version: Positive


@dataclass(frozen=True)
class StoredJson:
    """One stored format.

    `name` is what messages call a file of this format, such as "the plan". `version` is the newest version
    that we can read, and `remedy` says what to do about a damaged file. A `place` is a line of the file.
    A format that isn't `strict` takes other spellings of a value, such as 4.0 for 4, or 1 for true.
    """

    name: str
    version: int
    remedy: str
    strict: bool = True

    def read(self, text: str | bytes, shape: type[Shape], place: str = "") -> Shape:
        """Parse a JSON object that has a `version`, and return it as a `shape`."""
        values = self.parse(text, place)
        self.check_version(values, place)
        return self.convert(values, shape, place)

    def parse(self, text: str | bytes, place: str = "") -> Any:
        # msgspec's own parser doesn't serve. It names no line, and it refuses two things that stored files
        # hold: Infinity, and the lone surrogates that stand for a file name which isn't UTF-8.
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            fault = f"it is not valid JSON ({error.msg.lower()})"
            raise self.damaged(fault, place or f"line {error.lineno}") from None
        except UnicodeDecodeError:
            raise self.damaged("it is not UTF-8 text", place) from None
        except (RecursionError, ValueError):
            raise self.damaged("it is past the limit on nesting or on digits", place) from None

    def check_version(self, values: object, place: str = "") -> None:
        version = self.convert(values, _Versioned, place).version
        if version > self.version:
            cause = (
                f"{self.name} is of version {excerpt(str(version), 12)}, from a newer cutstock; "
                f"this one reads {self.version}"
            )
            raise NewerFileError(cause, "Upgrade cutstock to open it.", place)

    def convert(self, values: object, shape: type[Shape], place: str = "") -> Shape:
        """Check parsed values against a `shape`, such as a Struct or a dataclass, and return them as one."""
        try:
            return msgspec.convert(values, shape, strict=self.strict, str_keys=True)
        except msgspec.ValidationError as error:
            # msgspec writes "Expected `int`, got `str` - at `$.patterns[0].count`".
            fault, _, path = str(error).partition(" - at ")
            fault = excerpt(fault[:1].lower() + fault[1:], 120)
            if path:
                fault = f"at {excerpt(path.replace('$.', ''))}, {fault}"
            raise self.damaged(fault, place) from None
        except UnicodeEncodeError:
            raise self.damaged("a key or a keyword is not valid text", place) from None

    def damaged(self, fault: str, place: str = "") -> InputError:
        return InputError(f"{self.name} is damaged: {fault}", self.remedy, place)
