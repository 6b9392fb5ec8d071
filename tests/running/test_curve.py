import math

import numpy as np

from cutstock.render.drawing.canvas import PLAIN
from cutstock.render.drawing.look import Look
from cutstock.running.curve import BEST, BOUND, CURRENT, ITERATION, Curve
from cutstock.running.events import Event
from tui.charts.chart import Axis, Series, chart


def long_curve():
    curve = Curve()
    for n in range(60_000):
        current = {31_234: 9000, 41_234: 10}.get(n, 2000 + n % 7)
        curve.add_point([n, n / 1000, current, 1000 - n // 997, n // 10_001, math.nan])
    return curve.points


def test_a_figure_that_does_not_exist_yet_is_not_a_number():
    curve = Curve()
    curve.add(Event("start", 0, 0.5, 7, None, 3, None, None))
    assert np.array_equal(curve.points, [[0, 0.5, 7, math.nan, 3, math.nan]], equal_nan=True)


def test_thinning_hides_no_improvement_and_no_peak():
    points = long_curve()
    assert len(points) < 5000 and (np.diff(points[:, ITERATION]) > 0).all()
    for column, period in ((BEST, 997), (BOUND, 10_001)):
        changes = points[1:, ITERATION][np.diff(points[:, column]) != 0]
        assert changes.tolist() == list(range(period, 60_000, period))
    assert (points[:, CURRENT].min(), points[:, CURRENT].max(), points[-1, ITERATION]) == (10, 9000, 59_999)


def test_the_chart_shows_a_dip_of_one_iteration_among_thousands():
    points = long_curve()
    series = Series(points[:, ITERATION], points[:, CURRENT], PLAIN, "*")
    rows = chart(40, 11, [series], Axis(0, 60_000, str), Axis(10, 9000, str), Look()).text()
    assert [rows[y].count("*") for y in (0, 9)] == [1, 1] and rows[0].index("*") < rows[9].index("*")
