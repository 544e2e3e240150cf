"""The shape in an image: whatever is opaque, or differs from the colour of its border."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError, first_line
from gpu_ifs.files import expanded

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
MOST_PIXELS = 2**26
# Pillow goes by a file's contents, and would hand PostScript to Ghostscript.
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "PPM")
_TOO_LARGE = f"it has over {MOST_PIXELS:,} pixels"

# Shares of the greatest difference that still count as the border's colour.
_TOLERANCE, _LOSSY_TOLERANCE = 0.06, 0.3


def read(path: Path) -> Mask:
    import logging

    from PIL import Image, ImageOps

    logging.getLogger("PIL").addHandler(logging.NullHandler())  # It logs what it then raises.
    path = Path(expanded(path))
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as image:
            if image.width * image.height > MOST_PIXELS:
                raise InputError(_TOO_LARGE)
            is_lossy, upright = image.format in ("JPEG", "WEBP"), ImageOps.exif_transpose(image)
            is_deep_grey = upright.mode.startswith(("I", "F"))
            pixels = np.atleast_3d(np.asarray(upright if is_deep_grey else upright.convert("RGBA")))
    except FileNotFoundError:
        raise InputError("no such file") from None
    except Image.DecompressionBombError:
        raise InputError(f"cannot read the image: {_TOO_LARGE}") from None
    except Exception as error:  # Pillow raises many types for a damaged file.
        raise InputError(f"cannot read the image: {first_line(error)}") from error
    if not (mask := shape_in(pixels, _LOSSY_TOLERANCE if is_lossy else _TOLERANCE)).any():
        raise InputError("the image is blank: all of it has the colour of its border")
    return mask


def shape_in(pixels: NDArray[Any], tolerance: float = _TOLERANCE) -> Mask:
    """Shape (H, W, channels), of which the fourth is alpha."""
    if pixels.dtype.kind == "f" and not (abs(pixels) < 1e37).all():
        raise InputError("the image's levels must be finite numbers, under 1e37")
    if pixels.shape[2] == 4 and 2.0 * (alpha := pixels[..., 3]).min() < alpha.max():
        return np.asarray(alpha >= alpha.max() / 2)
    colors = pixels[..., :3]
    border = np.median(np.concatenate([colors[0], colors[-1], colors[:, 0], colors[:, -1]]), axis=0)
    difference = np.zeros(pixels.shape[:2], np.float32)
    for channel, level in enumerate(border.astype(np.float32)):
        np.maximum(difference, abs(colors[..., channel].astype(np.float32) - level), out=difference)
    return np.asarray(difference > tolerance * difference.max())
