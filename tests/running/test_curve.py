import math

import numpy as np

from cutstock.render.charts.plot import Axis, Pen, Plot
from cutstock.render.drawing.canvas import PLAIN, Canvas
from cutstock.render.drawing.look import Look
from cutstock.running.curve import BEST, BOUND, ITERATION, STEP, VALUE, Curve
from cutstock.running.events import Event


def long_curve():
    curve = Curve()
    for n in range(30_000):
        current = {11_234: 9000, 21_234: 10}.get(n, 2000 + n % 7)
        event = Event("iteration", n, n / 1000, current, 1000 - n // 997, n // 10_001, None, None)
        curve.add(event, None, is_one_move=False)
    return curve.points


def test_a_figure_that_does_not_exist_yet_is_not_a_number():
    curve = Curve()
    curve.add(Event("start", 0, 0.5, 7, None, 3, None, None), None, is_one_move=True)
    assert np.array_equal(curve.points[:, :6], [[0, 0.5, 7, math.nan, 3, math.nan]], equal_nan=True)


def test_thinning_hides_no_improvement_no_peak_and_none_of_the_latest_points():
    points = long_curve()
    assert len(points) < 5000 and (np.diff(points[:, ITERATION]) > 0).all()
    for column, period in ((BEST, 997), (BOUND, 10_001)):
        changes = points[1:, ITERATION][np.diff(points[:, column]) != 0]
        assert changes.tolist() == list(range(period, 30_000, period))
    assert (points[:, VALUE].min(), points[:, VALUE].max()) == (10, 9000)
    assert points[-500:, STEP].tolist() == list(range(29_501, 30_001))

    plot = Plot(Canvas(40, 11), Axis(0, 30_000), Axis(10, 9000), Look())
    plot.line(points[:, ITERATION], points[:, VALUE], Pen(PLAIN, "*"))
    rows = plot.canvas.text()
    assert [rows[y].count("*") for y in (0, 9)] == [1, 1] and rows[0].index("*") < rows[9].index("*")
