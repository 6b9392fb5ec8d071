"""A report's tables in LaTeX, each within the width of an article's page.

The file is pure ASCII, so that it compiles with any engine and any font encoding.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import count, groupby

from cutstock.experiments.report.tables import ReportTable

_COMMANDS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": "{`}",  # After ! or ?, it would form a Spanish mark.
    "[": "{[}",  # After the \\ that ends a row, this and * would be read as its options.
    "*": "{*}",
    "†": r"\dag{}",
    "×": r"$\times$",
    "–": "--",
    "—": "---",
    "’": "'",
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "ı": r"\i{}",
}
# These are the combining accents that LaTeX's default fonts have, with their commands.
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING CEDILLA}": "c",
}
_PREAMBLE = (
    r"% Needs \usepackage{longtable}, and looks best with \usepackage{booktabs}.",
    r"\providecommand{\toprule}{\hline}",
    r"\providecommand{\midrule}{\hline}",
    r"\providecommand{\bottomrule}{\hline}",
    r"\providecommand{\addlinespace}{\noalign{\smallskip}}",
)
_MOST_FLOATING_ROWS = 35  # A longer table doesn't fit a page, and becomes a longtable.
# All widths are in points.
_PAGE_WIDTH = 345
_COLUMN_GAP = 6
_SOLVER_WIDTH = 50
_NARROW_LETTER, _USUAL_LETTER, _WIDE_LETTER = 2.9, 4.4, 8.8
_FONT_SCALES = {"footnotesize": 1.0, "scriptsize": 0.95, "tiny": 0.82}
_HEADINGS = ("instance", "folder")  # These stand above their rows, since a path may fill the line.


def latex_lines(tables: Sequence[ReportTable], conclusion: str) -> Iterator[str]:
    """Yield the file's lines. A solver with a long name goes by a short one, which a first table explains."""
    yield from _PREAMBLE
    short_names = _short_names(tables)
    if short_names:
        yield from _framed(
            name="solvers",
            caption="The solvers' short names.",
            size="footnotesize",
            shape=f"lp{{{_PAGE_WIDTH - _SOLVER_WIDTH}pt}}",
            header=["name", "solver"],
            body=[
                rf"{short} & \raggedright {_breakable(name)} \tabularnewline"
                for name, short in short_names.items()
            ],
        )
    for table in tables:
        caption = f"{table.caption} {conclusion}" if table.name == "overall" else table.caption
        yield from _table(table, caption, short_names)


def _short_names(tables: Sequence[ReportTable]) -> dict[str, str]:
    solvers: dict[str, None] = {}
    for table in tables:
        for row in table.rows:
            solvers |= dict.fromkeys(row[_first_column(table) : table.labels])
    unused = (f"S{number}" for number in count(1) if f"S{number}" not in solvers)
    return {name: next(unused) for name in solvers if _width(name) > _SOLVER_WIDTH}


def _first_column(table: ReportTable) -> int:
    """Return the first column that is printed as a column, and not as a heading."""
    return 1 if table.header[0] in _HEADINGS else 0


def _table(table: ReportTable, caption: str, short_names: dict[str, str]) -> Iterator[str]:
    first = _first_column(table)
    header = table.header[first:]
    widths = [_width(name) for name in header]
    body = []
    for headings, rows in groupby(table.rows, lambda row: row[:first]):
        for heading in headings:
            body += [r"\addlinespace", _heading_row(heading, len(header))]
        for row in rows:
            solvers = [short_names.get(name, name) for name in row[first : table.labels]]
            cells = solvers + row[table.labels :]
            widths = [max(width, _width(cell)) for width, cell in zip(widths, cells, strict=True)]
            body.append(_row(cells))
    largest_scale = (_PAGE_WIDTH - _COLUMN_GAP * len(header)) / sum(widths)
    size = next((size for size, scale in _FONT_SCALES.items() if scale <= largest_scale), "tiny")
    shape = "l" * (table.labels - first) + "r" * (len(table.header) - table.labels)
    return _framed(table.name, caption, size, shape, header, body)


def _heading_row(heading: str, columns: int) -> str:
    if _width(heading) < _PAGE_WIDTH - _SOLVER_WIDTH:
        shape, text = "l", _tex(heading)
    else:
        shape, text = f"p{{{_PAGE_WIDTH - _COLUMN_GAP}pt}}", _breakable(heading)
    return rf"\multicolumn{{{columns}}}{{{shape}}}{{\raggedright\textit{{{text}}}}} \\*"


def _framed(
    name: str, caption: str, size: str, shape: str, header: list[str], body: list[str]
) -> Iterator[str]:
    style = rf"\{size}\setlength{{\tabcolsep}}{{{_COLUMN_GAP // 2}pt}}"
    caption = rf"\caption{{{_tex(caption)}}}\label{{tab:{name}}}"
    head = [r"\toprule", _row(header), r"\midrule"]
    yield ""
    if len(body) <= _MOST_FLOATING_ROWS:
        yield from (r"\begin{table}", r"\centering" + style, caption, rf"\begin{{tabular}}{{{shape}}}")
        yield from (*head, *body, r"\bottomrule", r"\end{tabular}", r"\end{table}")
    else:
        yield from ("{" + style, rf"\begin{{longtable}}{{{shape}}}", caption + r" \\")
        yield from (*head, r"\endfirsthead", *head, r"\endhead", *body, r"\bottomrule", r"\end{longtable}}")


def _row(cells: Sequence[str]) -> str:
    return " & ".join(_tex(cell) for cell in cells) + r" \\"


def _width(text: str) -> float:
    """Estimate a text's width at the largest font size, rather too wide than too narrow."""
    width = 0.0
    for character in _typesettable(text):
        if character in " .,-fijlt":
            width += _NARROW_LETTER
        elif character in "%<+=#&mw" or character.isupper():
            width += _WIDE_LETTER
        else:
            width += _USUAL_LETTER
    return width


def _breakable(name: str) -> str:
    """Write a name so that a line may break after a separator, and inside a very long word."""
    words = []
    for word in re.findall(r"[^ /_=#]*[ /_=#]|[^ /_=#]+", _typesettable(name)):
        if _width(word) > _PAGE_WIDTH / 2:
            words.append(r"\penalty9000{}".join(_tex(character) for character in word))
        else:
            words.append(_tex(word))
    return r"\allowbreak{}".join(words).replace(r" \allowbreak{}", " ")


def _tex(text: str) -> str:
    return "".join(_command(character) or character for character in _typesettable(text))


def _typesettable(text: str) -> str:
    """Replace each character that LaTeX's default fonts lack by its code point, such as (U+4E2D)."""
    characters = []
    for character in unicodedata.normalize("NFC", text):
        if " " <= character <= "~" or _command(character):
            characters.append(character)
        else:
            characters.append(f"(U+{ord(character):04X})")
    return "".join(characters)


def _command(character: str) -> str | None:
    """Return the command that prints a special character or an accented letter, if there is one."""
    if character in _COMMANDS:
        return _COMMANDS[character]
    parts = unicodedata.normalize("NFD", character)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{letter}}}"
    return None
