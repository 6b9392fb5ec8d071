import tracemalloc

from cutstock.problem.layout import Layout
from cutstock.running.events import Event, Frame
from cutstock.running.history import History
from cutstock.running.options import Options


def fill(frames, best_of, most_bytes=200_000):
    history = History("test", Options(), most_bytes)
    for iteration in range(frames):
        event = Event("iteration", iteration, iteration / 100, 0, best_of(iteration), 0, None, None)
        layout = Layout.of([[0] * 100])
        history.keep(Frame(event, (layout,), (layout,), (0,), 0, None))
    return history, [frame.event.iteration for frame in history.frames]


def test_a_short_run_keeps_every_frame():
    assert fill(30, lambda iteration: 1)[1] == list(range(30))


def test_thinning_keeps_the_ends_and_the_improvements():
    history, kept = fill(2000, lambda iteration: 100 - iteration // 131)
    assert len(kept) < 100 and kept == sorted(kept)
    assert {*range(0, 2000, 131), 1999} <= set(kept) and history.latest is history.frames[-1]


def test_its_real_memory_stays_within_the_limit_even_if_every_frame_improves():
    tracemalloc.start()
    try:
        history, kept = fill(1500, lambda iteration: 5000 - iteration, most_bytes=500_000)
        del history.curve
        used = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert used < 550_000 and len(kept) > 50 and (kept[0], kept[-1]) == (0, 1499)
