"""The errors that users meet."""

from collections.abc import Iterable
from difflib import get_close_matches

Field = tuple[str | int, ...]


class InputError(ValueError):
    """Input that can't be used: where it is, what is wrong, and what to do about it.

    `field` is the path to the value, such as ("pieces", 2, "length"). A reader turns it into a line
    of its file, and the dashboard into a place on a form.
    """

    def __init__(self, cause: str, remedy: str = "", place: str = "", field: Field = ()) -> None:
        super().__init__(cause, remedy, place, field)
        self.cause, self.remedy, self.place, self.field = cause, remedy, place, field

    def __str__(self) -> str:
        place = self.place or describe_field(self.field)
        return (f"{place}: " if place else "") + f"{self.cause}. {self.remedy}".rstrip()

    def at(self, place: str = "", field: Field = ()) -> "InputError":
        """The same error, with its place or its field filled in."""
        return InputError(self.cause, self.remedy, place or self.place, field or self.field)


class SolverError(RuntimeError):
    """A solver broke, or gave a plan that is not true."""


def describe_error(error: BaseException) -> str:
    """Our own errors speak for themselves. Any other needs its type."""
    return str(error) if isinstance(error, InputError | SolverError) else f"{type(error).__name__}: {error}"


def describe_field(field: Field) -> str:
    return " ".join(f"row {part + 1}," if isinstance(part, int) else part for part in field).rstrip(",")


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    if nearest := get_close_matches(word.lower(), names, n=1):
        return f"Did you mean '{nearest[0]}'?"
    return f"Use one of: {', '.join(names)}." if names else "Leave it out."
