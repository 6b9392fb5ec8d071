"""The plan's layout as a picture."""

from collections.abc import Iterator

from cutstock.render.pictures.slides import plan_picture
from cutstock.render.pictures.style import picture_look
from cutstock.render.pictures.svg import svg_of
from cutstock.render.sheet import CuttingSheet


def chunks(sheet: CuttingSheet, dark: bool = False) -> Iterator[str]:
    yield svg_of(plan_picture(sheet.instance, sheet.plan, picture_look(dark)), dark)
