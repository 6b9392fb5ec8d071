"""The figures that `compare` prints: one row for each cell, and one standing for each solver."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Any, NamedTuple

from cutstock.experiments.design import DesignCell
from cutstock.experiments.measuring import tick
from cutstock.experiments.references import Reference, refutations, share_above
from cutstock.experiments.study import Study, Tally


class Standing(NamedTuple):
    """How one solver, with one set of parameters, did over all the instances."""

    label: str
    runs: int
    hits: int
    excess: float | None
    wins: int
    ties: int
    losses: int


class Summary:
    """A study's figures. A gap is from the highest bound of any run, and an excess from the reference."""

    def __init__(self, study: Study) -> None:
        self.cells = study.cells
        self.tally = study.tally
        self._by_label: defaultdict[str, list[DesignCell]] = defaultdict(list)
        by_instance = defaultdict(list)
        for cell in self.cells:
            self._by_label[cell.label].append(cell)
            by_instance[cell.case.hash].append(self.tally(cell))

        self._bounds: dict[str, float] = {}
        self._references: dict[str, Reference] = {}
        for instance_hash, tallies in by_instance.items():
            bests = [tally.objective.best for tally in tallies if tally.objective.best is not None]
            bound = max(tally.bound for tally in tallies)
            self._bounds[instance_hash] = bound
            self._references[instance_hash] = tallies[0].reference.after(min(bests, default=None), bound)

    def reference(self, cell: DesignCell) -> Reference:
        """Return the reference of the cell's instance, after all the runs of the study."""
        return self._references[cell.case.hash]

    def hits(self, cell: DesignCell) -> int:
        reference, tally = self.reference(cell), self.tally(cell)
        if reference.value == tally.reference.value:
            return tally.hits
        # Some run beat the reference that the hits were counted against, and its plan is the reference now.
        return tally.objective.at_best if reference.is_met_by(tally.objective.best) else 0

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yield the rows of the JSON and CSV forms."""
        for cell in self.cells:
            tally = self.tally(cell)
            row: dict[str, Any] = {
                "instance": cell.case.name,
                "solver": cell.options.solver,
                "parameters": dict(cell.options.parameters),
                "runs": tally.runs,
                "optimal": tally.statuses["optimal"],
                "short": tally.statuses["short"],
                "failed": tally.statuses["failed"],
            }
            spreads = {"waste": tally.waste, "objective": tally.objective, "seconds": tally.seconds}
            for name, spread in spreads.items():
                row |= {
                    f"{name}_best": spread.best,
                    f"{name}_worst": spread.worst,
                    f"{name}_mean": spread.mean,
                }
            yield row | {
                "bound": self._bounds[cell.case.hash] if tally.full else None,
                "gap_mean": self._mean_gap(cell),
                "reference": self.reference(cell).value,
                "reference_proved": self.reference(cell).proved,
                "hits": self.hits(cell),
                "excess_mean": self._mean_excess(cell),
            }

    def warnings(self) -> list[str]:
        return refutations({cell.case.name: self.reference(cell) for cell in self.cells})

    def standings(self) -> list[Standing]:
        rivals_on: defaultdict[str, dict[str, Tally]] = defaultdict(dict)
        for cell in self.cells:
            if self.tally(cell).runs:
                rivals_on[cell.case.name][cell.label] = self.tally(cell)
        outcomes: Counter[tuple[str, str]] = Counter()
        for rivals in rivals_on.values():
            outcomes.update(_outcomes(rivals))

        standings = []
        for label, cells in self._by_label.items():
            excesses = [excess for excess in map(self._mean_excess, cells) if excess is not None]
            standing = Standing(
                label,
                runs=sum(self.tally(cell).runs for cell in cells),
                hits=sum(self.hits(cell) for cell in cells),
                excess=fmean(excesses) if excesses else None,
                wins=outcomes[label, "win"],
                ties=outcomes[label, "tie"],
                losses=outcomes[label, "loss"],
            )
            standings.append(standing)
        return standings

    def curves(self) -> dict[str, dict[int, float]]:
        """Return each solver's mean excess by tick, from when half of its runs have a plan."""
        curves = {label: self._curve(cells) for label, cells in self._by_label.items()}
        return {label: curve for label, curve in curves.items() if curve}

    def _curve(self, cells: list[DesignCell]) -> dict[int, float]:
        tallies = [self.tally(cell) for cell in cells]
        ticks = [mark for tally in tallies for mark in tally.changes]
        ticks += [tick(tally.seconds.worst) for tally in tallies if tally.seconds.worst is not None]
        if not ticks:
            return {}
        marks = range(min(ticks), max(ticks) + 1)
        runs_with_plan: Counter[int] = Counter()
        total_excess: defaultdict[int, float] = defaultdict(float)
        for cell, tally in zip(cells, tallies, strict=True):
            runs, total_objective = 0, 0.0
            for mark in marks:
                runs += tally.arrivals[mark]
                total_objective += tally.changes.get(mark, 0)
                if runs:
                    runs_with_plan[mark] += runs
                    total_excess[mark] += runs * max(0.0, self.reference(cell).excess(total_objective / runs))
        half = sum(tally.full for tally in tallies) / 2
        return {
            mark: round(total_excess[mark] / runs_with_plan[mark], 9)
            for mark in marks
            if runs_with_plan[mark] >= half
        }

    def _mean_excess(self, cell: DesignCell) -> float | None:
        mean = self.tally(cell).objective.mean
        return None if mean is None else self.reference(cell).excess(mean)

    def _mean_gap(self, cell: DesignCell) -> float | None:
        mean = self.tally(cell).objective.mean
        return None if mean is None else max(0.0, share_above(mean, self._bounds[cell.case.hash]))


def _outcomes(rivals: Mapping[str, Tally]) -> Iterator[tuple[str, str]]:
    """Yield each solver's label with its win, tie or loss on one instance."""
    scores = {label: _score(tally) for label, tally in rivals.items()}
    best = min(scores.values())
    leaders = [label for label, score in scores.items() if score == best]
    for label, tally in rivals.items():
        if label not in leaders or tally.statuses["failed"] == tally.runs:
            yield label, "loss"
        else:
            yield label, "win" if len(leaders) == 1 else "tie"


def _score(tally: Tally) -> tuple[float, ...]:
    """Return what ranks a solver on an instance, with the weightiest figure first. Lower is better."""
    return (
        -tally.full / tally.runs,
        tally.objective.mean or 0,
        tally.statuses["failed"] / tally.runs,
        tally.uncut.mean or 0,
        tally.short_cost.mean or 0,
    )
