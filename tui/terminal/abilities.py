"""What the terminal can show, as far as the environment tells."""

import os
import sys
from collections.abc import Mapping
from typing import Literal

from cutstock.render.drawing.look import Look


def look_of(environment: Mapping[str, str], ascii: bool = False) -> Look:
    return Look(ascii=ascii or not _speaks_unicode(environment), colours=_colour_count(environment))


def is_usable(environment: Mapping[str, str]) -> bool:
    """Tell whether the program is connected to a terminal that can show the dashboard."""
    if environment.get("TERM") in ("dumb", "unknown"):
        return False
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def _colour_count(environment: Mapping[str, str]) -> Literal[0, 16, 256]:
    if environment.get("NO_COLOR"):
        return 0
    has_true_colour = os.name == "nt" or environment.get("COLORTERM", "").lower() in ("truecolor", "24bit")
    if has_true_colour or environment.get("TERM", "").lower().endswith(("256color", "kitty")):
        return 256
    return 16


def _speaks_unicode(environment: Mapping[str, str]) -> bool:
    character_type = environment.get("LC_CTYPE")
    if character_type == "C.UTF-8" and sys.flags.utf8_mode:
        character_type = None  # Python sets this value itself when it finds the C locale.
    locale = environment.get("LC_ALL") or character_type or environment.get("LANG", "")
    return os.name == "nt" or "utf8" in locale.lower().replace("-", "")
