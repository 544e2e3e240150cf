"""Picture files. The extension picks the format."""

from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError
from gpu_ifs.files import StrPath

SUFFIXES = (".png", ".npy")


def picture_suffix(path: StrPath) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"cannot write {path}: a picture's file ends in {' or '.join(SUFFIXES)}")
    return suffix


def write_png(stream: BinaryIO, pixels: NDArray[np.uint8], transparent: bool) -> None:
    from PIL import Image

    image = Image.fromarray(pixels)
    # Level 3 takes half the time of the default, for a few percent more bytes.
    (image if transparent else image.convert("RGB")).save(stream, "PNG", compress_level=3)
