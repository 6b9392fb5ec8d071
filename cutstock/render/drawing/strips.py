"""A plan as plain strips, for a report."""

from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.render.drawing.canvas import Canvas
from cutstock.render.drawing.look import Look
from cutstock.render.drawing.painter import Painter
from cutstock.render.drawing.ruler import ruler
from cutstock.render.drawing.scene import plan_scene


def plan_rows(instance: Instance, plan: Plan, width: int) -> list[str]:
    """One strip of at most `width` cells for each pattern, all to one scale.

    Pieces are filled with # and = in turn, the waste is dots, and | is a fabric's bound.
    """
    scene, scale, rows = plan_scene(instance, plan), _scale(instance, plan, width), []
    if plan.status == "optimal":
        scene.bound = None
    for index in range(len(scene)):
        canvas = Canvas(width, 1)
        Painter(canvas, scene, Look(), scale).paint(scene.lane(index), 0)
        rows.append(canvas.text()[0].rstrip())
    return rows


def plan_ruler(instance: Instance, plan: Plan, width: int) -> str:
    """The lengths to print above those strips."""
    return ruler(instance, _scale(instance, plan, width), 0, width)


def _scale(instance: Instance, plan: Plan, width: int) -> float:
    """Where a step can have whole cells it does, so that equal pieces look equal."""
    extent = max((instance.steps(pattern.length) for pattern in plan.patterns), default=1)
    return max(1, width) // extent or max(1, width) / extent
