"""What the terminal can show, as far as the environment tells."""

import os
import sys
from collections.abc import Mapping

from cutstock.render.drawing.look import Look


def look_of(environment: Mapping[str, str], ascii: bool = False) -> Look:
    ascii = ascii or not _speaks_unicode(environment)
    if environment.get("NO_COLOR"):
        return Look(ascii, 0)
    many = environment.get("COLORTERM", "").lower() in ("truecolor", "24bit") or os.name == "nt"
    many = many or environment.get("TERM", "").lower().endswith(("256color", "kitty"))
    return Look(ascii, 256 if many else 16)


def is_usable(environment: Mapping[str, str]) -> bool:
    streams = (sys.stdin, sys.stdout, sys.stderr)
    return all(s and s.isatty() for s in streams) and environment.get("TERM") not in ("dumb", "unknown")


def _speaks_unicode(environment: Mapping[str, str]) -> bool:
    character_type = environment.get("LC_CTYPE")
    if character_type == "C.UTF-8" and sys.flags.utf8_mode:
        character_type = None  # Python put it there itself, on finding the C locale
    locale = environment.get("LC_ALL") or character_type or environment.get("LANG", "")
    return os.name == "nt" or "utf8" in locale.lower().replace("-", "")
