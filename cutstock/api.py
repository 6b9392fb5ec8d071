"""The functions that programs call."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING

from cutstock.model.errors import InputError, SolverError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.rows import files_of
from cutstock.model.verify import plan_faults
from cutstock.running.events import Event
from cutstock.running.options import Options
from cutstock.running.run import EVERY_ITERATION, Run
from cutstock.solvers.registry import DEFAULT
from cutstock.solvers.solver import Solver

if TYPE_CHECKING:
    from cutstock.workshop.checking import CheckResult

Source = str | PathLike[str]
Length = str | float | Fraction


def load(
    source: Source | Iterable[Source],
    *,
    stock: Length | Iterable[Length] = (),
    stock_file: Source | Iterable[Source] | None = None,
    shop: Source | None = None,
    materials: str | Iterable[str] = (),
    sets: int | None = None,
    column: Mapping[str, str | Iterable[str]] | None = None,
    skip: str | int | Iterable[str | int] = (),
    cut: str | int | Iterable[str | int] = (),
    decimal: str | None = None,
    sheet: str | Iterable[str] | None = None,
    encoding: str | None = None,
    **settings: Length | Iterable[Length] | None,
) -> Instance:
    """Read an order from a file of any format, a sample or standard input ("-"). Several make one order.

    The options are those of `cutstock solve`, and override the file: `stock=["6 m", "2150:2:0"]`,
    `kerf=3`, `trim=(20, 10)`, `column={"length": "Cut"}`. What was read as what is logged to "cutstock" at
    level INFO. Raises InputError. If that has `questions`, each of their answers is keywords to add here.
    """
    import logging

    from cutstock.formats.loading import Overrides, read_sources

    keywords = {
        "stock": stock,
        "stock_file": None if stock_file is None else _paths(stock_file),
        "shop": None if shop is None else fspath(shop),
        "materials": materials,
        "sets": sets,
        "column": column,
        "skip": skip,
        "cut": cut,
        "decimal": decimal,
        "sheet": sheet,
        "encoding": encoding,
    }
    overrides = Overrides().with_keywords(keywords | settings)
    loaded = read_sources(_paths(source), overrides)
    for note in loaded.notes:
        logging.getLogger("cutstock").info("%s", str(note))
    return loaded.instance


def load_plan(path: Source, order: Instance | None = None) -> Plan:
    """Open a plan that was saved as JSON. It is not checked yet: `check` does that.

    A plan holds its order. The earliest ones don't, and must be given their `order`. Raises InputError.
    """
    from cutstock.workshop.saved import open_unchecked

    return open_unchecked(fspath(path), order)


def check(plan: Plan) -> "CheckResult":
    """Check a plan against its order, and replay the proof of its bound.

    The result's `faults` say what is false, and are empty for a true plan. No plan costs less than its
    `verified_bound`, under its `conditions` if it has any.
    """
    from cutstock.workshop.checking import check_plan

    return check_plan(plan)


def save_plan(plan: Plan, path: Source) -> None:
    """Do the work of `Plan.save`."""
    import logging

    from cutstock.render.reports import format_to_write, write_report

    if plan.instance is None:
        raise InputError("the plan doesn't hold its order", "Open it together with its order.")
    _refuse_if_false(plan)
    for note in write_report(Path(path), plan.instance, plan, format_to_write(Path(path))):
        logging.getLogger("cutstock").warning("%s", note)


def _refuse_if_false(plan: Plan) -> None:
    """`load_plan` opens a false plan too, and nothing may be printed from it or built on it."""
    if plan.instance and (faults := plan_faults(plan.instance, plan)):
        raise InputError(f"the plan doesn't match its order: {faults[0]}", "Solve the job again.")


def _paths(given: Source | Iterable[Source]) -> tuple[str, ...]:
    if isinstance(given, str | PathLike):
        return (fspath(given),)
    return tuple(fspath(path) for path in given)


def solve(
    instance: Instance,
    solver: str | PathLike[str] | Solver = DEFAULT,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    parameters: Mapping[str, object] | None = None,
    preset: str | None = None,
    evaluations: int | None = None,
    target: float | str | None = None,
    keep: Plan | None = None,
    start: Plan | None = None,
) -> Plan:
    """Return the best plan that the solver finds.

    `solver` is a name, a plug-in's `.py` file, or a `cutstock.plugin.Solver`.
    `time_limit` is in seconds, and 0 is none. It defaults to 10, or to none where `iterations` or
    `evaluations` is given. `target` stops the run at a plan of that cost or height, or a better one.
    With `keep`, every piece of that plan that is still ordered stays on its bar, and the rest are placed.
    `start` is a plan of this order. `ls`, `ls-mm` and `ils` begin from it, and other solvers must beat it.
    Raises InputError for bad options and for an order without stock. Raises SolverError if the solver fails
    before it has a plan.
    """
    name, plugin = _name_and_plugin(solver)
    options = Options(
        name, seed, time_limit, iterations, parameters or {}, preset, evaluations, target, start
    )
    return _prepared_run(instance, options, plugin, keep).solve()


def run(
    instance: Instance,
    solver: str | PathLike[str] | Solver = DEFAULT,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    parameters: Mapping[str, object] | None = None,
    preset: str | None = None,
    evaluations: int | None = None,
    target: float | str | None = None,
    keep: Plan | None = None,
    start: Plan | None = None,
) -> Iterator[Event]:
    """Yield the events of `solve` as they happen. The last one has the `plan`.

    The time that the caller spends between two events doesn't count against the limit.
    """
    name, plugin = _name_and_plugin(solver)
    options = Options(
        name, seed, time_limit, iterations, parameters or {}, preset, evaluations, target, start
    )
    return _events(_prepared_run(instance, options, plugin, keep, EVERY_ITERATION))


def _name_and_plugin(solver: str | PathLike[str] | Solver) -> tuple[str, Solver | None]:
    """Return the solver's name, and the solver itself if it is an object that no name would find."""
    if isinstance(solver, Solver):
        from cutstock.solvers.plugins import from_object

        return solver.name, from_object(solver)
    if isinstance(solver, PathLike):
        return fspath(solver), None
    return solver, None


def _prepared_run(
    instance: Instance, options: Options, plugin: Solver | None, keep: Plan | None, every_iteration: int = 0
) -> Run:
    kept = None
    if keep is not None:
        from cutstock.workshop.keeping import kept_part

        if not isinstance(keep, Plan):
            remedy = "Open a saved plan with cutstock.load_plan."
            raise InputError(f"it is a {type(keep).__name__}, and not a plan", remedy, field=("keep",))
        _refuse_if_false(keep)
        stock_files = list(files_of(instance.stock).values())
        instance, kept = kept_part(instance, keep, stock_files)
    solver_run = Run(instance, options, every_iteration, plugin, kept=kept)
    if options.time_limit:
        # Compile before the clock starts. Then only a program's first call takes longer than its limit.
        solver_run.prepare()
    return solver_run


def _events(solver_run: Run) -> Iterator[Event]:
    for event in solver_run.events():
        if event.event == "done" and event.plan is None:
            raise SolverError(solver_run.failure)
        yield event
