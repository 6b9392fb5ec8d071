"""Where the dashboard keeps what it remembers between runs."""

from pathlib import Path

from platformdirs import user_state_path


def state_folder(name: str = "") -> Path:
    """The folder, made if need be and private, as orders name customers. Raises OSError if there is none."""
    try:
        root = user_state_path("cutstock")
    except (RuntimeError, KeyError):
        root = Path()
    if not root.is_absolute():
        raise OSError("there is no home folder")
    root.mkdir(mode=0o700, parents=True, exist_ok=True)
    (root / name).mkdir(mode=0o700, exist_ok=True)
    return root / name
