"""Passing messages, which may hold users' text."""

from typing import Any

from textual.app import App
from textual.notifications import SeverityLevel

from cutstock.model.text import printable


def tell(app: App[Any], text: str, severity: SeverityLevel = "information", seconds: float = 0) -> None:
    """Without `seconds`, it stays for as long as it takes to read. Safe from any thread."""
    shown = "\n".join(map(printable, text.split("\n")))
    app.notify(shown, severity=severity, markup=False, timeout=seconds or 2 + len(text) / 20)
