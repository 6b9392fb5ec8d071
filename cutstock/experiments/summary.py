"""The figures of a study: one row for each cell, and one standing for each solver."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import Any, NamedTuple

from cutstock.experiments.design import DesignCell
from cutstock.experiments.measuring import tick
from cutstock.experiments.references import refutations, share_above
from cutstock.experiments.study import Study, Tally

ENDS = ("best", "worst", "mean")


class Standing(NamedTuple):
    """One solver and set of parameters, over all the instances."""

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
        self.cells = [(cell, study.tally(cell)) for cell in study.cells]
        self._bounds: defaultdict[str, float] = defaultdict(int)
        self._by_label: defaultdict[str, list[tuple[DesignCell, Tally]]] = defaultdict(list)
        for cell, tally in self.cells:
            self._bounds[cell.case.hash] = max(self._bounds[cell.case.hash], tally.bound)
            self._by_label[cell.label].append((cell, tally))
        bests: dict[str, float] = {}
        for cell, tally in self.cells:
            if (best := tally.spreads["objective"].best) is not None:
                bests[cell.case.hash] = min(best, bests.get(cell.case.hash, best))
        self.references = {
            cell.case.hash: tally.reference.after(bests.get(cell.case.hash), self._bounds[cell.case.hash])
            for cell, tally in self.cells
        }

    def rows(self) -> Iterator[dict[str, Any]]:
        """The rows of the JSON and CSV forms."""
        for cell, tally in self.cells:
            yield {
                "instance": cell.case.name,
                "solver": cell.options.solver,
                "parameters": dict(cell.options.parameters),
                "runs": tally.runs,
                **{status: tally.statuses[status] for status in ("optimal", "short", "failed")},
                **{f"{name}_{end}": getattr(s, end) for name, s in tally.spreads.items() for end in ENDS},
                "bound": self._bounds[cell.case.hash] if tally.full else None,
                "gap_mean": self._mean_gap(cell, tally),
                "reference": self.references[cell.case.hash].value,
                "reference_proved": self.references[cell.case.hash].proved,
                "hits": self.hits(cell, tally),
                "excess_mean": self.mean_excess(cell, tally),
            }

    def warnings(self) -> list[str]:
        return refutations({cell.case.name: self.references[cell.case.hash] for cell, _ in self.cells})

    def standings(self) -> list[Standing]:
        cases: defaultdict[str, dict[str, Tally]] = defaultdict(dict)
        for cell, tally in self.cells:
            if tally.runs:
                cases[cell.case.name][cell.label] = tally
        outcomes: Counter[tuple[str, str]] = Counter()
        for rivals in cases.values():
            scores = {label: _score(tally) for label, tally in rivals.items()}
            best = min(scores.values())
            first = "win" if list(scores.values()).count(best) == 1 else "tie"
            for label, tally in rivals.items():
                has_plan = tally.statuses["failed"] < tally.runs
                outcomes[label, first if scores[label] == best and has_plan else "loss"] += 1
        return [
            Standing(
                label,
                sum(tally.runs for _, tally in cells),
                sum(self.hits(cell, tally) for cell, tally in cells),
                fmean(means)
                if (means := [e for c in cells if (e := self.mean_excess(*c)) is not None])
                else None,
                *(outcomes[label, outcome] for outcome in ("win", "tie", "loss")),
            )
            for label, cells in self._by_label.items()
        ]

    def curves(self) -> dict[str, dict[int, float]]:
        """Each solver's mean excess by tick, over the runs that have a plan, from when half of them do."""
        return {label: curve for label, cells in self._by_label.items() if (curve := self._curve(cells))}

    def _curve(self, cells: list[tuple[DesignCell, Tally]]) -> dict[int, float]:
        ticks = [mark for _, tally in cells for mark in tally.changes]
        ticks += [tick(tally.spreads["seconds"].worst or 0) for _, tally in cells if tally.full]
        runs, totals = [0] * len(cells), [0.0] * len(cells)
        full, curve = sum(tally.full for _, tally in cells), {}
        for mark in range(min(ticks), max(ticks) + 1) if ticks else ():
            total = 0.0
            for place, (cell, tally) in enumerate(cells):
                runs[place] += tally.arrivals[mark]
                totals[place] += tally.changes.get(mark, 0)
                if runs[place]:
                    mean = totals[place] / runs[place]
                    total += runs[place] * max(0.0, self.references[cell.case.hash].excess(mean))
            if 2 * sum(runs) >= full:
                curve[mark] = round(total / sum(runs), 9)
        return curve

    def hits(self, cell: DesignCell, tally: Tally) -> int:
        reference, objective = self.references[cell.case.hash], tally.spreads["objective"]
        if reference.value == tally.reference.value:
            return tally.hits
        return objective.at_best if reference.is_met_by(objective.best) else 0

    def mean_excess(self, cell: DesignCell, tally: Tally) -> float | None:
        mean = tally.spreads["objective"].mean
        return None if mean is None else self.references[cell.case.hash].excess(mean)

    def _mean_gap(self, cell: DesignCell, tally: Tally) -> float | None:
        mean = tally.spreads["objective"].mean
        return None if mean is None else max(0.0, share_above(mean, self._bounds[cell.case.hash]))


def _score(tally: Tally) -> tuple[float, ...]:
    """Return what ranks a solver on an instance, with the weightiest figure first. Lower is better."""
    return (
        -tally.full / tally.runs,
        tally.spreads["objective"].mean or 0,
        tally.statuses["failed"] / tally.runs,
        tally.uncut.mean or 0,
        tally.short_cost.mean or 0,
    )
