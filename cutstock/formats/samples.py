"""The sample orders that come with the program."""

from pathlib import Path

DEFAULT = "five-ways"
FIRST = "twelve"  # This one is small enough to solve by hand.


def folder() -> Path:
    """A wheel holds the samples inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parent.parent
    if (package / "samples").is_dir():
        return package / "samples"
    return package.parent / "instances"


def names() -> list[str]:
    return sorted(path.stem for path in folder().glob("*.toml"))


def members(name: str) -> list[str]:
    """Return the samples in the set of this name, such as `fabrics`, each as SET/NAME."""
    return sorted(f"{name}/{path.stem}" for path in folder().glob("*/*.txt") if path.parent.name == name)


def find(name: str) -> Path | None:
    """Return the file of the sample with this name, if there is one."""
    set_name, _, _ = name.partition("/")
    if name in members(set_name):
        return folder() / f"{name}.txt"
    if name in names():
        return folder() / f"{name}.toml"
    return None
