"""What part of the plane a picture shows, and at what size."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction

from gpu_ifs.errors import InputError, quoted
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.numbers import Point, checked_fraction, checked_int, exact_pair, log2, short_text

Size = tuple[int, int]
Box = tuple[Fraction, Fraction, Fraction, Fraction]  # xmin, ymin, xmax, ymax

DEFAULT_SIZE = (1920, 1080)
MAX_SIDE = 500_000
MAX_PIXELS = 2**32
MAX_ZOOM_DIGITS = 2000
DEFAULT_SUPERSAMPLE, MAX_SUPERSAMPLE = 2, 8

_HALF = Fraction(1, 2)
_ROOM = Fraction(11, 10)  # A fitted frame is this many times as large as the attractor's box.


@dataclass(frozen=True)
class Camera:
    """Where a picture looks.

    `span` is the height of the view before `zoom` magnifies it, and `rotate` turns the picture
    anticlockwise, in degrees. A centre or a span of None is fitted to the attractor.
    """

    center: Point | None = None
    span: Fraction | None = None
    zoom: Fraction = Fraction(1)
    rotate: Fraction = Fraction(0)

    def adjusted(
        self, center: object = None, span: object = None, zoom: object = None, rotate: object = None
    ) -> "Camera":
        """Return a changed camera.

        `center` and `span` replace its own, and `span` resets the zoom. `zoom` multiplies the zoom,
        and `rotate` adds to the turn.
        """
        camera = self
        if center is not None:
            camera = replace(camera, center=exact_pair(center, "center"))
        if span is not None:
            camera = replace(camera, span=positive(span, "span"), zoom=Fraction(1))
        if zoom is not None:
            camera = replace(camera, zoom=camera.zoom * positive(zoom, "zoom"))
        if rotate is not None:
            camera = replace(camera, rotate=camera.rotate + checked_fraction(rotate, "rotate"))
        return camera


@dataclass(frozen=True)
class Frame:
    """The rectangle of the plane that a picture shows: a camera with nothing left to fit."""

    center: Point
    span: Fraction  # The height, zoom included.
    aspect: Fraction
    rotate: Fraction

    def to_frames(self) -> AffineMap:
        """Return the map from the world to a unit square that fills the frame, with y down."""
        linear = AffineMap(1 / (self.span * self.aspect), 0, 0, -1 / self.span)
        if self.rotate:
            linear @= AffineMap.from_scale_rotation(rotate=self.rotate)
        x, y = linear(self.center)
        return AffineMap(linear.a, linear.b, linear.c, linear.d, _HALF - x, _HALF - y)

    @property
    def log_area(self) -> float:
        """The natural logarithm of the frame's area, in the system's units."""
        return math.log(2) * log2(self.span**2 * self.aspect)

    def camera(self) -> Camera:
        return Camera(self.center, self.span, Fraction(1), self.rotate)


def fitted_frame(camera: Camera, size: Size, box: Box) -> Frame:
    """Return the camera's frame. A missing centre or span is fitted to `box`, seen as turned."""
    aspect = Fraction(*size)
    turn = AffineMap.from_scale_rotation(rotate=camera.rotate)
    left, bottom, right, top = box
    center = camera.center or turn.inverse()(((left + right) / 2, (bottom + top) / 2))
    # A single point has no size to fit.
    span = camera.span or _ROOM * max(top - bottom, (right - left) / aspect) or Fraction(1)
    return Frame(center, span / camera.zoom, aspect, camera.rotate)


def check_zoom(view: AffineMap) -> None:
    """Raise InputError if a map onto the frame magnifies more than can be rendered."""
    if max(map(abs, view.coefficients)) > 10**MAX_ZOOM_DIGITS:
        raise InputError(f"the zoom is past the limit of 1e{MAX_ZOOM_DIGITS}")


def picture_size(value: object) -> Size:
    """Return a checked width and height, from a pair or from the text "WxH"."""
    parts = re.split("[xX\u00d7,]", value) if isinstance(value, str) else value
    try:
        sides = exact_pair(parts, "size")
    except InputError:
        raise InputError(
            f"size must be a width and a height, such as 1920x1080, not {quoted(value)}"
        ) from None
    width, height = (checked_int(side, "each side of the size", 1, MAX_SIDE) for side in sides)
    if width * height > MAX_PIXELS:
        raise InputError(f"size {width}x{height} is past the limit of {MAX_PIXELS:,} pixels")
    return width, height


def checked_supersample(value: object) -> int | None:
    return None if value is None else checked_int(value, "supersample", 1, MAX_SUPERSAMPLE)


def positive(value: object, what: str) -> Fraction:
    number = checked_fraction(value, what)
    if number <= 0:
        raise InputError(f"{what} must be more than 0, not {short_text(number)}")
    return number
