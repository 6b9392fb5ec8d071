"""A canvas as SVG, by Rich's exporter. Its text stays text, and it holds its own font."""

import re
from base64 import b64encode
from collections.abc import Iterator
from io import BytesIO, StringIO

from fontTools.subset import Options, Subsetter
from fontTools.ttLib import TTFont
from pymupdf_fonts import myfont
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.style import Style

from cutstock.render.drawing.canvas import Canvas
from cutstock.render.pictures.style import BOLD, REGULAR, colours

# Rich's rows are 24.4 high, with the baseline 18.5 below their top. At the size 21 the font's lines and
# blocks are as high as that, and join once the text is moved down by 1.
_ROW_HEIGHT = 24.4
_CELL_WIDTH = 12.3
_RICH_FONT_SIZE = 20
_MARGIN = 12
_NO_BREAK_SPACE = "\u00a0"
_ZERO_WIDTH_SPACE = "\u200b"
_RUN_OF_BLOCKS_OR_DOTS = re.compile("([▀-▕]+|[⠁-⣿]+)")

# Rich's own template fetches its font from the network, and draws a window around the picture.
_TEMPLATE = """\
<svg xmlns="http://www.w3.org/2000/svg" xml:space="preserve" {size}>
<style>
text {{{{ font-family: cutstock, "Cascadia Mono", "DejaVu Sans Mono", Menlo, monospace; font-size: 21px }}}}
text {{{{ white-space: pre; font-variant-ligatures: none; text-rendering: geometricPrecision }}}}
text {{{{ text-underline-offset: 3.5px; text-decoration-skip-ink: none }}}}
text {{{{ stroke-width: 0 }}}}
{{styles}}
{fonts}
</style>
<defs>{{lines}}</defs>
<rect width="100%" height="100%" fill="{background}"/>
<g transform="translate({margin} {margin})">
{{backgrounds}}
<g transform="translate(0 1)">{{matrix}}</g>
</g>
</svg>
"""


def svg_of(canvas: Canvas, dark: bool) -> str:
    theme = colours(dark)
    console = Console(
        file=StringIO(),
        record=True,
        width=canvas.width,
        height=canvas.height,
        legacy_windows=False,
        force_jupyter=False,
    )
    console.print(Segments(_segments(canvas)), crop=False)
    width = round(canvas.width * _CELL_WIDTH) + 2 * _MARGIN
    height = round(canvas.height * _ROW_HEIGHT) + 2 * _MARGIN
    characters = "".join(canvas.text()) + _NO_BREAK_SPACE
    template = _TEMPLATE.format(
        size=f'width="{width}" height="{height}" viewBox="0 0 {width} {height}"',
        fonts=_font_face(REGULAR, "normal", characters) + _font_face(BOLD, "bold", characters),
        background=theme.background_color.hex,
        margin=_MARGIN,
    )
    svg = console.export_svg(
        title="", theme=theme, code_format=template, font_aspect_ratio=_CELL_WIDTH / _RICH_FONT_SIZE
    )
    # An outline in their own colour closes the seams between blocks, and makes a chart's dots bold.
    svg = re.sub(r"(?m)^(\.terminal-\S+ \{) fill: (#\w+)", r"\1 stroke: \2; fill: \2", svg)
    svg = re.sub("<text([^>]*>(?:[▀-▇]{2}|░))", r'<text style="stroke-width: 0.7"\1', svg)
    svg = re.sub("<text([^>]*>[⠁-⣿])", r'<text style="stroke-width: 2"\1', svg)
    # With ordinary spaces, a search for a label of several words finds it.
    svg = svg.replace("&#160;", " ")
    return svg.replace(_NO_BREAK_SPACE, "&#160;").replace(_ZERO_WIDTH_SPACE, "&#8203;")


def _segments(canvas: Canvas) -> Iterator[Segment]:
    for y in range(canvas.height):
        for text, style, _ in Segment.simplify(canvas.line(y)):
            for run in filter(None, _RUN_OF_BLOCKS_OR_DOTS.split(text)):
                yield _segment(run, style or Style())
        yield Segment.line()


def _segment(text: str, style: Style) -> Segment:
    if not text.strip("█"):
        # As a background, full blocks are one rectangle without seams.
        return Segment(" " * len(text), style + Style(reverse=not style.reverse))
    if style.underline and not text.strip():
        return Segment(_NO_BREAK_SPACE * len(text), style)  # Rich leaves out plain spaces, with their line.
    # Rich gives a text the width of one cell for each character, which would squeeze wide ones.
    return Segment(text + _ZERO_WIDTH_SPACE * (cell_len(text) - len(text)), style)


def _font_face(name: str, weight: str, characters: str) -> str:
    """The CSS rule that embeds those of a font's characters that the picture uses."""
    font = TTFont(BytesIO(myfont(name)), recalcTimestamp=False)
    subsetter = Subsetter(
        Options(layout_features=[], hinting=False, notdef_outline=True, drop_tables=["GSUB", "GPOS", "DSIG"])
    )
    subsetter.populate(text=characters)
    subsetter.subset(font)
    font.flavor = "woff"
    file = BytesIO()
    font.save(file)
    source = f"url(data:font/woff;base64,{b64encode(file.getvalue()).decode()})"
    return f"@font-face {{{{ font-family: cutstock; font-weight: {weight}; src: {source} }}}}\n"
