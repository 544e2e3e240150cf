"""Reading the sets that can be measured: arrays, images, tables of points and systems."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError, first_line, located, shortened
from gpu_ifs.files import StrPath, expanded
from gpu_ifs.formats import silhouette
from gpu_ifs.formats.scene.embedded import picture_kind
from gpu_ifs.formats.silhouette import Mask
from gpu_ifs.formats.sources import is_notation_source, is_preset, load
from gpu_ifs.formats.table import points as point_table
from gpu_ifs.formats.text import STANDARD_INPUT, name_of, opened
from gpu_ifs.model.scene import Scene, as_scene
from gpu_ifs.model.system import System


@dataclass(frozen=True, eq=False)
class PointSet:
    """A finite set of points, which may be weighted, and may have come from an image."""

    points: Floats  # The shape is (count, d).
    masses: Floats | None = None  # None means that all points weigh the same.
    mask: Mask | None = None  # The image, if the points are the centres of its pixels.

    @property
    def pixel(self) -> float | None:
        """The side of a pixel in the points' units, or None if they are not from an image."""
        return None if self.mask is None else 1 / len(self.mask)


def read_set(
    source: object, entry: str | int | None = None, changes: Mapping[str, object] | None = None
) -> PointSet | Scene:
    """Return a Scene, with any changes, if `source` is or names a system, and else its points."""
    found = _read_set(source, entry)
    if isinstance(found, Scene):
        return found.with_settings(changes or {})
    if changes:
        raise InputError("only a system has settings to change, and this is a set of points")
    return found


def _read_set(source: object, entry: str | int | None) -> PointSet | Scene:
    if isinstance(source, PointSet):
        return source
    if isinstance(source, Scene | System):
        return as_scene(source)
    if not isinstance(source, str | os.PathLike):
        return _from_array(source)
    name = expanded(source)
    path = STANDARD_INPUT if source == STANDARD_INPUT else Path(name)
    if not is_preset(name) and not is_notation_source(name):
        with located(name_of(path)):
            if _is_image(path):
                return of_mask(silhouette.read(path))
            if Path(path).suffix.lower() == ".npy":
                return _from_array(_read_npy(Path(path)))
        if (points := point_table.read(path)) is not None:
            with located(name_of(path)):
                return _from_array(points)
    return load(name if isinstance(source, str) else path, entry)


def _is_image(path: StrPath) -> bool:
    if path != STANDARD_INPUT and not os.path.isfile(path):  # noqa: PTH113 - Path may raise.
        return Path(path).suffix.lower() in silhouette.SUFFIXES
    with opened(path) as stream:
        return bool(picture_kind(stream)) or Path(path).suffix.lower() in silhouette.SUFFIXES


def read_mask(source: object) -> Mask:
    """Return which pixels are on the shape, from an image's file or array.

    In a 2D array, the shape is whatever is true or nonzero.
    """
    if isinstance(source, str | os.PathLike):
        with located(expanded(name_of(source))):
            return silhouette.read(source)
    pixels = np.asarray(source)
    if pixels.ndim not in (2, 3) or pixels.dtype.kind not in "buif":
        raise InputError("an image must be a file's path, or a 2D or 3D array of numbers")
    mask = pixels != 0 if pixels.ndim == 2 else silhouette.shape_in(pixels)
    if not mask.any():
        raise InputError("the image is blank")
    return mask


def of_mask(mask: Mask) -> PointSet:
    """Return the centres of the shape's pixels.

    The image is 1 unit high, with the origin at its lower left corner.
    """
    rows, columns = np.nonzero(mask)
    height = len(mask)
    return PointSet(np.column_stack([columns + 0.5, height - rows - 0.5]) / height, None, mask)


def _read_npy(path: Path) -> object:
    try:
        # Memory-mapping checks the header's shape against the file's size before any allocation.
        with warnings.catch_warnings(action="ignore"):
            stored = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # NumPy raises many types for a damaged header.
        cause = getattr(error, "strerror", None) or shortened(first_line(error), 200)
        raise InputError(f"cannot read the array: {cause}") from None
    return np.array(stored)


def _from_array(values: object) -> PointSet:
    """Return the points that an array stands for.

    An array of up to three columns has a point in each row. One of booleans or of colours is an
    image. Any other is a density, whose values weigh its pixels.
    """
    try:
        if np.iscomplexobj(plane := np.asarray(values)):
            values = np.column_stack([plane.real.ravel(), plane.imag.ravel()])
        is_image = np.asarray(values).dtype == bool or np.ndim(values) == 3  # type: ignore[arg-type]
        array = np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError("points must be an array of numbers, with a row for each") from None
    if not array.size or not 1 <= array.ndim <= 3:
        raise InputError("there are no points")
    if not (is_usable := abs(array) < 1e150).all():
        kind, first = "row" if is_image else "point", np.argwhere(~is_usable)[0, 0] + 1
        raise InputError(f"{kind} {first} is not finite, or has a number of 1e150 or more")
    if is_image:
        return of_mask(read_mask(values))
    if array.ndim == 1 or array.shape[1] <= 3:
        return PointSet(array.reshape(len(array), -1))
    if len(array) <= 3:
        raise InputError(f"each point must be a row, so transpose this {array.shape} array")
    if array.min() < 0:
        raise InputError(
            "an array of more than three columns is read as a density, which cannot be negative"
        )
    lit = of_mask(read_mask(array))
    return PointSet(lit.points, array[array != 0], lit.mask)
