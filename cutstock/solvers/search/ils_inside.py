"""Iterated local search, told to a watcher."""

import numpy as np

from cutstock.solvers.inside import Figure, Inside, Ranking
from cutstock.solvers.search.board import KICKED, NONE, Record
from cutstock.solvers.search.rounds import BY_OVERFLOW, RECENT, Rounds
from cutstock.solvers.search.trial import Trial
from cutstock.solvers.search.words import Words, counted


def describe(rounds: Rounds, trial: Trial) -> Inside:
    words, state = Words(trial), rounds.state
    lead = f"Round {state.iteration + 1:,}" if state.kicked else "First descent"
    told = words.shared(lead) or (_kick if trial.at.last == KICKED else _verdict)(words, rounds)
    if not state.iteration:
        return Inside(told.sentence, (*told.parts, *words.scan_figures()))
    tally = (
        Figure("accepted", f"{state.accepted:,}"),
        Figure("rejected", f"{state.iteration - state.accepted:,}"),
    )
    return Inside(told.sentence, (*told.parts, _recent(words, rounds), *tally))


def _kick(words: Words, rounds: Rounds) -> Inside:
    state, before = rounds.state, rounds.kept.owners
    name, was, now = words.level_name, words.level(state.before), words.level()
    if state.recutting:
        moved = [(piece, NONE) for piece in rounds.loose[: state.loose].tolist()]
        what = f"cuts {counted(len(moved), 'piece')} afresh"
        name, was, now = "cost", words.value(state.before), words.value(words.at.cost)
    elif state.remixed:
        moved, what = [], "changes the mix of bars"
    else:
        moved = [
            (int(p), int(before[p])) for p in np.flatnonzero(before != words.board.owners[: len(before)])
        ]
        what = f"moves {counted(len(moved), 'piece')}"
    effect = f"stays at {now}" if was == now else f"goes from {was} to {now}"
    told = f"Round {state.iteration + 1:,}: a random kick {what}, and the {name} {effect}."
    return Inside(told, tuple(words.marks(moved)))


def _verdict(words: Words, rounds: Rounds) -> Inside:
    state = rounds.state
    entry, moves = rounds.recent[state.iteration % RECENT], words.at.moves_made - state.moves_before
    if not state.iteration:
        stuck = f"The first descent is stuck after {counted(moves, 'move')}"
        return Inside(f"{stuck}, so from here on kicks shake the layout.")
    if entry.unrivalled:
        verdict = "the first layout at a new aim"
    elif entry.main != entry.kept_main or (entry.recutting and entry.tie != entry.kept_tie):
        kept = _figure(words, rounds, entry, entry.kept_main, entry.kept_tie)
        verdict = f"{'better' if entry.accepted else 'worse'} than {kept}"
    elif entry.tie != entry.kept_tie:
        verdict = f"as before but {'ahead' if entry.accepted else 'behind'} on the tie-break"
    else:
        verdict = "no worse than before" if entry.accepted else "no better than before"
    lead = f"Round {state.iteration:,} {_fate(entry)}: {counted(moves, 'move')}"
    outcome = "" if entry.accepted else ", so the layout goes back"
    return Inside(f"{lead} led to {_ending(words, rounds, entry)}, {verdict}{outcome}.")


def _fate(entry: Record) -> str:
    return "accepted" if entry.accepted else "rejected"


def _figure(words: Words, rounds: Rounds, entry: Record, main: float, tie: float) -> str:
    if entry.recutting and not main:
        return f"cost {words.value(tie)}"
    return f"overflow {words.span(main)}" if rounds.state.accept == BY_OVERFLOW else words.figure(main)


def _ending(words: Words, rounds: Rounds, entry: Record) -> str:
    """A fabric has no capacity, so its overflow is what stands above the height that was aimed at."""
    aimed = rounds.state.accept == BY_OVERFLOW and not words.on_bars
    figure = _figure(words, rounds, entry, entry.main, entry.tie)
    return f"{figure} above {words.value(entry.aim)}" if aimed else figure


def _recent(words: Words, rounds: Rounds) -> Ranking:
    rows, last = [], int(rounds.state.iteration)
    for number in range(last, max(0, last - RECENT), -1):
        entry = rounds.recent[number % RECENT]
        weight = float(entry.tie if entry.recutting else abs(entry.main))
        rows.append((f"{number:,}", weight, f"{_ending(words, rounds, entry)} {_fate(entry)}"))
    return Ranking("Last rounds", tuple(rows))
