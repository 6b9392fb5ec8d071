"""Iterated local search, told to a watcher."""

import numpy as np

from cutstock.solvers.inside import Figure, Inside, Ranking
from cutstock.solvers.search.board import KICKED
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
    after = words.board.owners[: len(before)]
    moved = [] if state.remixed else [(int(p), int(before[p])) for p in np.flatnonzero(before != after)]
    what = "changes the mix of bars" if state.remixed else f"moves {counted(len(moved), 'piece')}"
    was, now = words.level(state.before), words.level()
    effect = f"stays at {now}" if was == now else f"goes from {was} to {now}"
    told = f"Round {state.iteration + 1:,}: a random kick {what}, and the {words.level_name} {effect}."
    return Inside(told, tuple(words.marks(moved)))


def _verdict(words: Words, rounds: Rounds) -> Inside:
    state = rounds.state
    entry, moves = (
        rounds.recent[state.iteration % RECENT],
        counted(words.at.moves_made - state.moves_before, "move"),
    )
    if not state.iteration:
        return Inside(f"The first descent is stuck after {moves}, so from here on kicks shake the layout.")
    if entry.unrivalled:
        verdict = "the first layout at a new aim"
    elif entry.main != entry.kept_main:
        verdict = f"{'better' if entry.accepted else 'worse'} than {_figure(words, rounds, entry.kept_main)}"
    elif entry.tie != entry.kept_tie:
        verdict = f"as before but {'ahead' if entry.accepted else 'behind'} on the tie-break"
    else:
        verdict = "no worse than before" if entry.accepted else "no better than before"
    lead = f"Round {state.iteration:,} {'accepted' if entry.accepted else 'rejected'}"
    outcome = "" if entry.accepted else ", so the layout goes back"
    return Inside(f"{lead}: {moves} led to {_figure(words, rounds, entry.main)}, {verdict}{outcome}.")


def _figure(words: Words, rounds: Rounds, main: float) -> str:
    return f"overflow {words.span(main)}" if rounds.state.accept == BY_OVERFLOW else words.figure(main)


def _recent(words: Words, rounds: Rounds) -> Ranking:
    rows, last = [], int(rounds.state.iteration)
    for number in range(last, max(0, last - RECENT), -1):
        entry = rounds.recent[number % RECENT]
        text = f"{_figure(words, rounds, entry.main)} {'accepted' if entry.accepted else 'rejected'}"
        rows.append((f"{number:,}", abs(float(entry.main)), text))
    above = rounds.state.accept == BY_OVERFLOW and not words.on_bars
    return Ranking(
        "Last rounds"
        + (f" (overflow: length above {words.value(words.trial.rank.value - 1)})" if above else ""),
        tuple(rows),
    )
