"""Reading exported pictures back."""

from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image

SVG = "{http://www.w3.org/2000/svg}"


def text_of(path):
    """The text of an SVG, line by line. It must be well formed, and hold nothing but shapes and text."""
    root = ElementTree.parse(path).getroot()
    tags = {element.tag.removeprefix(SVG) for element in root.iter()}
    assert tags <= {"svg", "style", "defs", "clipPath", "rect", "g", "text"}
    style = root.find(f"{SVG}style").text
    assert style.count("url(") == style.count("url(data:font/woff;") == 2
    assert "http" not in style.split("@font-face")[0]
    lines = defaultdict(str)
    for element in root.iter(f"{SVG}text"):
        lines[element.get("y")] += element.text
    return "\n".join(lines.values()).replace("\u200b", "")


def frame_count(path):
    with Image.open(Path(path)) as image:
        assert image.format == "GIF"
        return image.n_frames
