"""The endings of names that promise a picture or a document, so that no file holds something else."""

from collections.abc import Collection
from pathlib import PurePath

from cutstock.model.errors import InputError

_PICTURES = """
    .svg .svgz .gif .png .apng .jpg .jpeg .jfif .webp .avif .heic .bmp .tif .tiff .ico
    .eps .ps .emf .wmf .ai .psd .dxf .dwg .mp4 .mov .avi .webm .mkv
"""
_DOCUMENTS = ".pdf .doc .docx .docm .odt .odg .rtf .pages .epub .xps .ppt .pptx .odp .key"
_WORKBOOKS = ".xlsx .xlsm .xlsb .xls .ods .numbers"
PICTURES = tuple(_PICTURES.split())
DOCUMENTS = tuple(_DOCUMENTS.split())
WORKBOOKS = tuple(_WORKBOOKS.split())


def check_extension(path: str | PurePath, own: Collection[str] = ()) -> None:
    """Refuse a name that promises a picture, a document or a workbook, unless that is the file's `own`."""
    suffix = PurePath(path).suffix.lower()
    if suffix in (*PICTURES, *DOCUMENTS, *WORKBOOKS) and suffix not in own:
        remedy = f"End the name in {' or '.join(own)}." if own else "Choose another name."
        raise InputError(f"this can't be written as {suffix}", remedy, str(path))
