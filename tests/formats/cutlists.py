"""The model-written cut lists in lists/*.toml, each with what it must read as."""

import tomllib
from pathlib import Path

CUTLISTS = {
    f"{path.stem}: {name}": case
    for path in sorted(Path(__file__).with_name("lists").glob("*.toml"))
    for name, case in tomllib.loads(path.read_text(encoding="utf-8")).items()
}
