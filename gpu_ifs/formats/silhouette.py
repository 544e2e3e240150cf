"""Finds the shape in an image: whatever is opaque, or differs from the colour of its border."""

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError, first_line
from gpu_ifs.files import StrPath, expanded
from gpu_ifs.formats.text import STANDARD_INPUT, opened

Mask = NDArray[np.bool_]

SUFFIXES = (
    ".png",
    ".jpg",
    ".jpeg",
    ".tif",
    ".tiff",
    ".bmp",
    ".gif",
    ".webp",
    ".pbm",
    ".pgm",
    ".ppm",
)
MAX_PIXELS = 2**26
# Pillow picks a decoder by a file's contents, and without this list would run Ghostscript on
# PostScript.
_PILLOW_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "PPM")
_TOO_LARGE = f"it has over {MAX_PIXELS:,} pixels"

# A pixel is background if it differs from the border's colour by no more than this fraction of the
# image's greatest difference.
_TOLERANCE, _LOSSY_TOLERANCE = 0.06, 0.3


def read(path: StrPath) -> Mask:
    """Return a mask that is true on the shape in an image file."""
    pixels, is_lossy = read_pixels(path)
    if not (mask := shape_in(pixels, _LOSSY_TOLERANCE if is_lossy else _TOLERANCE)).any():
        raise InputError("the image is blank: all of it has the colour of its border")
    return mask


def read_pixels(path: StrPath) -> tuple[NDArray[Any], bool]:
    """Return an image as RGBA or as one channel of deep grey, and whether its format is lossy."""
    import logging

    from PIL import Image, ImageOps, UnidentifiedImageError

    logging.getLogger("PIL").addHandler(logging.NullHandler())  # Pillow logs its errors too.
    if Path(path) == Path():  # An empty name gives this path too.
        raise InputError("no image is named; give the path of an image file")
    if path != STANDARD_INPUT and not os.path.exists(expanded(path)):  # noqa: PTH110 - Path may raise.
        raise InputError("no such file")
    with opened(path) as stream, warnings.catch_warnings(action="ignore"):
        try:
            image = Image.open(stream, formats=_PILLOW_FORMATS)
            if image.width * image.height > MAX_PIXELS:
                raise InputError(_TOO_LARGE)
            is_lossy, upright = image.format in ("JPEG", "WEBP"), ImageOps.exif_transpose(image)
            is_deep_grey = upright.mode.startswith(("I", "F"))
            pixels = np.asarray(upright if is_deep_grey else upright.convert("RGBA"))
        except Image.DecompressionBombError:
            raise InputError(f"cannot read the image: {_TOO_LARGE}") from None
        except UnidentifiedImageError:
            raise InputError(
                "cannot read the image: it is damaged, or of an unknown kind"
            ) from None
        except Exception as error:  # Pillow raises many types for a damaged file.
            raise InputError(f"cannot read the image: {first_line(error)}") from error
    return np.atleast_3d(pixels), is_lossy


def shape_in(pixels: NDArray[Any], tolerance: float = _TOLERANCE) -> Mask:
    """Return a mask of the shape in (height, width, channels) pixels. A fourth channel is alpha."""
    if pixels.dtype.kind == "f" and not (abs(pixels) < 1e37).all():
        raise InputError("the image's values must be finite numbers under 1e37")
    if pixels.shape[2] == 4 and 2.0 * (alpha := pixels[..., 3]).min() < alpha.max():
        return np.asarray(alpha >= alpha.max() / 2)
    colors = pixels[..., :3]
    border = np.median(np.concatenate([colors[0], colors[-1], colors[:, 0], colors[:, -1]]), axis=0)
    difference = np.zeros(pixels.shape[:2], np.float32)
    for channel, level in enumerate(border.astype(np.float32)):
        np.maximum(difference, abs(colors[..., channel].astype(np.float32) - level), out=difference)
    return np.asarray(difference > tolerance * difference.max())
