"""Writing a report's folder."""

import json
import shutil
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

import msgspec
from jinja2 import Environment

from cutstock.experiments.design import assignments
from cutstock.experiments.report.analysis import MOST_PAIRED, Analysis, analyse, statistics_json
from cutstock.experiments.report.figures import ReportFigure, report_figures
from cutstock.experiments.report.ioh import ioh_files
from cutstock.experiments.report.latex import latex_lines
from cutstock.experiments.report.plots import MOST_SOLVERS
from cutstock.experiments.report.samples import Samples
from cutstock.experiments.report.tables import ReportTable, report_tables
from cutstock.experiments.significance import ALPHA
from cutstock.formats.files import write_atomic
from cutstock.model.errors import InputError
from cutstock.model.text import counted, printable

_OUR_NAMES = ("index.html", "tables.tex", "statistics.json", "ioh")


class _EarlierReport(msgspec.Struct):
    """These fields of statistics.json show that a folder holds a report, and which figures are its own."""

    format: Literal["cutstock-statistics"]
    figures: list[str]


def check_folder(folder: Path) -> None:
    """A report replaces an earlier one, and nobody else's files."""
    taken = [name for name in _OUR_NAMES if (folder / name).exists()]
    if taken and _old_figures(folder) is None:
        cause = f"it holds {taken[0]}, and is not an earlier report, so it was left alone"
        raise InputError(cause, "Give -o a new folder.", str(folder))
    if folder.exists() and not folder.is_dir():
        raise InputError("it is a file", "Give -o a folder.", str(folder))


def write_report(samples: Samples, title: str, folder: Path) -> Analysis:
    if len(samples.solvers) > MOST_SOLVERS:
        samples.warnings.append(f"The figures show the {MOST_SOLVERS} solvers with the best mean ranks.")
    if len(samples.solvers) > MOST_PAIRED:
        samples.warnings.append(f"Pairs are tested only among {MOST_PAIRED} solvers or fewer.")
    analysis = analyse(samples)
    tables = report_tables(samples, analysis)
    figures = report_figures(samples, analysis.friedman)
    figure_files = {
        f"{figure.name}.{suffix}": content for figure in figures for suffix, content in figure.files.items()
    }
    statistics = statistics_json(samples, analysis) | {"figures": list(figure_files)}
    latex = latex_lines(list(tables.values()), f"Friedman's test: {analysis.friedman.conclusion}")
    page = _page(title, samples, analysis, tables, figures)

    folder.mkdir(parents=True, exist_ok=True)
    for name in _old_figures(folder) or ():
        (folder / name).unlink(missing_ok=True)
    write_atomic(folder / "statistics.json", json.dumps(statistics, indent=1) + "\n")
    for name, content in figure_files.items():
        write_atomic(folder / name, content)
    write_atomic(folder / "tables.tex", "".join(f"{line}\n" for line in latex))
    _replace_tree(folder / "ioh", ioh_files(samples))
    write_atomic(folder / "index.html", page)
    return analysis


def _page(
    title: str,
    samples: Samples,
    analysis: Analysis,
    tables: dict[str, ReportTable],
    figures: list[ReportFigure],
) -> str:
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string((files(__package__) / "page.html.jinja").read_text("utf-8"))
    return template.render(
        title=printable(title),
        size=size_of(samples),
        warnings=samples.warnings,
        tables=tables,
        captions={figure.name: figure.caption for figure in figures},
        friedman=analysis.friedman,
        block=analysis.block,
        alpha=f"{ALPHA:.0%}",
        solvers={label: _settings_text(settings) for label, settings in samples.solvers.items()},
    )


def size_of(samples: Samples) -> str:
    solvers, instances = counted(len(samples.solvers), "solver"), counted(len(samples.instances), "instance")
    return f"{counted(samples.runs, 'run')} of {solvers} on {instances}"


def _old_figures(folder: Path) -> list[str] | None:
    """Return the figures of the report in this folder, or None if it holds no report."""
    try:
        report = msgspec.convert(json.loads((folder / "statistics.json").read_bytes()), _EarlierReport)
    except (OSError, ValueError, RecursionError, msgspec.ValidationError):
        return None
    return [Path(name).name for name in report.figures if name.endswith((".svg", ".pdf"))]


def _replace_tree(root: Path, contents: Iterable[tuple[str, str]]) -> None:
    """Empty the folder first, or an earlier report's runs would be loaded with the new ones."""
    if root.exists():
        shutil.rmtree(root)
    root.mkdir()
    for name, text in contents:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, "utf-8", newline="\n")


def _settings_text(settings: dict[str, Any]) -> str:
    others = {name: value for name, value in settings.items() if name not in ("solver", "parameters")}
    given = {name: value for name, value in (settings["parameters"] | others).items() if value is not None}
    return printable(", ".join(assignments(given)))
