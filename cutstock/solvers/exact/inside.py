"""What a watcher of `auto` sees: the phase, the bound and the best, the prices, and the newest pattern."""

from collections.abc import Sequence

from cutstock.problem.layout import Rank
from cutstock.solvers.exact.progress import Progress
from cutstock.solvers.exact.tasks import Beat
from cutstock.solvers.inside import Figure, Inside, Part, Ranking

_MOST_PRICES, _MOST_ENTRIES = 60, 6


def describe(progress: Progress, beat: Beat, rank: Rank | None, bound: int | None) -> Inside:
    """`rank` and `bound` are those before the beat. There is no rank before the first."""
    origin = progress.problem.origin
    proved = "no full plan exists" if progress.bound is None else origin.show_value(progress.bound)
    parts: list[Part] = [
        Figure("phase", "proved" if progress.proved else beat.phase),
        Figure("bound", proved),
        Figure("best", origin.show_value(progress.rank.value)),
    ]
    if beat.added:
        parts.append(Figure("added", _pattern(progress, *beat.added)))
    prices, worths = beat.valuation or progress.valuation
    shares = [price / max(1, *worths) for price in prices[:_MOST_PRICES].tolist()]
    sizes = progress.pieces.sizes[:_MOST_PRICES].tolist()
    rows = tuple((origin.show_size(size), x, f"{x:.3f}") for size, x in zip(sizes, shares, strict=False))
    parts.append(Ranking(f"Price of each length, in {_noun(progress)}s", rows))
    return Inside(_sentence(progress, beat, rank, bound).replace("{bar}", _noun(progress)), tuple(parts))


def _noun(progress: Progress) -> str:
    return "column" if progress.problem.columns else "bar"


def _sentence(progress: Progress, beat: Beat, rank: Rank | None, bound: int | None) -> str:
    show, now = progress.problem.origin.show_value, progress.rank
    value = "height" if progress.problem.columns else "cost"
    news = []
    if rank is None:
        news.append("some pieces stay uncut" if now.uncut else f"the {value} is {show(now.value)}")
    elif now.uncut < rank.uncut:
        news.append("less is left uncut" if now.uncut else "every piece is now cut")
    elif now != rank:
        news.append(f"the {value} falls from {show(rank.value)} to {show(now.value)}")
    if progress.bound is None:
        news += ["the stock is proved too little"] * (bound is not None)
    elif progress.bound != bound:
        news.append(f"the bound {'is' if rank is None else 'rises to'} {show(progress.bound)}")
    ending = ", so the plan is optimal." if progress.proved else "."
    return beat.sentence + (": " + " and ".join(news) if news else "") + ending


def _pattern(progress: Progress, bar: int, entries: Sequence[tuple[int, int]]) -> str:
    origin, sizes = progress.problem.origin, progress.pieces.sizes
    names = [
        (f"{quantity}×" if quantity > 1 else "")
        + (origin.show_size(int(sizes[piece])) if piece < len(sizes) else "bundle")
        for piece, quantity in entries[:_MOST_ENTRIES]
    ]
    text = " + ".join(names + ["…"] * (len(entries) > _MOST_ENTRIES))
    return f"{text} on {origin.show_bar(bar)}" if len(progress.problem.bars) > 1 else text
