"""The scene that a PNG or TIFF from gpu-ifs carries. The pixels are never decoded."""

from pathlib import Path

from gpu_ifs.errors import InputError, first_line
from gpu_ifs.formats.scene_writer import FIRST_LINE

SUFFIXES = (".png", ".tif", ".tiff")
PNG_KEYWORD = "gpu-ifs scene"


def read_text(path: Path) -> str:
    try:
        text = _from_png(path) if path.suffix.lower() == ".png" else _from_tiff(path)
    except Exception as error:  # The libraries raise many types for a damaged file.
        raise InputError(f"cannot read the image: {first_line(error)}") from error
    if not text.startswith(FIRST_LINE):
        raise InputError(
            "the image holds no scene: gpu-ifs did not write it, or an editor dropped its metadata"
        )
    return text


def _from_png(path: Path) -> str:
    # Not Image.open, which takes a print's size for a decompression bomb.
    from PIL.PngImagePlugin import PngImageFile

    with path.open("rb") as stream:
        return str(PngImageFile(stream).info.get(PNG_KEYWORD, ""))


def _from_tiff(path: Path) -> str:
    import logging

    import tifffile

    logging.getLogger("tifffile").addHandler(logging.NullHandler())
    with tifffile.TiffFile(path) as image:
        return image.pages.first.description
