"""The dark and the light theme, and the one that the user chose last."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from platformdirs import user_config_path
from textual.theme import BUILTIN_THEMES, Theme

from cutstock.formats.files import write_atomic
from cutstock.model.errors import InputError
from cutstock.render.drawing.look import Look

VERSION = 1

_DARK = Theme(
    "dark",
    primary="#77AADD",
    accent="#EEDD88",
    error="#EE8866",
    success="#44BB99",
    foreground="#E2E6EE",
    background="#12161E",
    surface="#1A202B",
    panel="#2E323A",  # A bluer grey would turn teal in 256 colours.
    variables={"pane-border": "#4A5468"},
)
_LIGHT = Theme(
    "light",
    primary="#1F5FA8",
    accent="#8A6100",
    error="#B8380F",
    success="#117733",
    foreground="#1A202B",
    background="#FFFFFF",
    surface="#F3F5F8",
    panel="#E4E6EA",
    dark=False,
    variables={"pane-border": "#A5ADBB"},
)


def themes(look: Look) -> list[Theme]:
    """With few colours or none, the terminal's own are used."""
    if look.colours == 256:
        return [_DARK, _LIGHT]
    return [_in_terminal_colours("dark"), _in_terminal_colours("light")]


def _in_terminal_colours(name: str) -> Theme:
    theme = BUILTIN_THEMES[f"ansi-{name}"]
    variables = theme.variables | {"pane-border": "ansi_default"}
    return replace(theme, name=name, primary="ansi_cyan", variables=variables)


def remembered_theme() -> str:
    return "light" if _settings().get("theme") == "light" else "dark"


def remember_theme(name: str) -> None:
    """Store the theme's name, if that is possible. Settings that a newer version wrote are left alone."""
    settings = _settings()
    if settings.get("version", VERSION) != VERSION:
        return
    with suppress(OSError, InputError):
        path = _settings_path()
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomic(path, json.dumps(settings | {"version": VERSION, "theme": name}) + "\n")


def _settings() -> dict[str, object]:
    """Read the settings. A file that is missing or damaged has none."""
    try:
        settings = json.loads(_settings_path().read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return settings if isinstance(settings, dict) else {}


def _settings_path() -> Path:
    """Raises OSError where there is no home folder."""
    with suppress(RuntimeError, KeyError):
        folder = user_config_path("cutstock")
        if folder.is_absolute():
            return folder / "settings.json"
    raise OSError("there is no home folder")
