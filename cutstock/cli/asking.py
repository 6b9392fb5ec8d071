"""Asking an error's questions in a terminal."""

import sys
from collections.abc import Callable
from typing import TypeVar

import typer

from cutstock.cli.console import say
from cutstock.cli.progress import activity
from cutstock.formats.overrides import Overrides, check_answer
from cutstock.model.errors import InputError
from cutstock.model.messages import Answer, Entry, Question, as_options, with_place

T = TypeVar("T")

_ESCAPE = "\x1b"


class _NoAnswerError(Exception):
    """The user stopped in place of answering."""


def read_or_ask(read: Callable[[Overrides], T], overrides: Overrides) -> T:
    """Call `read`, with the user's answers added to the options, until it has no more questions.

    A script, and a user who stops, get the error, which lists the questions.
    """
    answers: list[Answer] = []
    try:
        while True:
            try:
                with activity("Reading the list"):
                    return read(overrides.with_answers(answers))
            except InputError as error:
                new_answers = _answers_to(error)
                # An answer that was given before has not helped, so asking would never end.
                if all(answer in answers for answer in new_answers):
                    raise
                answers += new_answers
    finally:
        if answers:
            say(f"Next time, give {as_options(*answers)}")


def _answers_to(error: InputError) -> list[Answer]:
    """An answer to each of the error's questions, or none if nobody is there or the user stops."""
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        return []
    try:
        return [_ask(question) for question in error.questions]
    except _NoAnswerError:
        return []


def _ask(question: Question) -> Answer:
    if question.rows:
        say(*(f"  {line}" for line in question.row_lines()), "")
    say(with_place(question.place, question.sentences))
    say(*(f"  {key}  {answer.text}" for key, answer in question.answers_by_key.items()))
    if question.entry:
        return _read_line(question, question.entry)
    return _read_key(question.answers_by_key)


def _read_key(answers: dict[str, Answer]) -> Answer:
    keys = list(answers)
    _prompt(f"Which is it? ({keys[0]} to {keys[-1]}, or Esc to stop) ")
    while True:
        try:
            # Keys that arrive together come as one text. So does an arrow key, which begins with Esc.
            pressed = typer.getchar()
        except EOFError:
            pressed = ""
        if pressed in ("", _ESCAPE):
            say("")
            raise _NoAnswerError
        if pressed[0] in answers:
            say(pressed[0])
            return answers[pressed[0]]


def _read_line(question: Question, entry: Entry) -> Answer:
    say(entry.help)
    while True:
        _prompt(f"{entry.label} (or Enter to stop): ")
        typed = sys.stdin.readline().strip()
        if not typed:
            raise _NoAnswerError
        answer = question.answers_by_key.get(typed) or entry.answer(typed)
        try:
            check_answer(answer)
        except InputError as error:
            say(error.without_options)
        else:
            return answer


def _prompt(text: str) -> None:
    sys.stderr.write(text)
    sys.stderr.flush()
