"""The one drawing of a layout, for the dashboard and the reports."""

from cutstock.render.drawing.strips import plan_rows, plan_ruler

__all__ = ["plan_rows", "plan_ruler"]
