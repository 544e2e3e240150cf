"""What is done to a flame's points after its final xforms: copies by symmetry, and a 3D camera.

Both are held as a .flame file has them, with y down. shaders/flame/view.h has their arithmetic.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from gpu_ifs.errors import InputError, quoted
from gpu_ifs.model.numbers import checked_float, checked_int

SYMMETRY_KINDS = ("point", "x_axis", "y_axis")
MAX_SYMMETRY_ORDER = 64
_LIMIT = 1e15


def _check_numbers(record: Any, lengths: dict[str, int]) -> None:
    """Make floats of a record's numbers. `lengths` names its lists, which may also be None."""
    for field in fields(record):
        name, value = field.name, getattr(record, field.name)
        if name in lengths and (value is not None or field.default is not None):
            listed = list(value) if isinstance(value, Iterable) else []
            if len(listed) != lengths[name]:
                raise InputError(f"{name} must be {lengths[name]} numbers, not {quoted(value)}")
            vars(record)[name] = tuple(checked_float(it, name, -_LIMIT, _LIMIT) for it in listed)
        elif isinstance(field.default, float):
            vars(record)[name] = checked_float(value, name, -_LIMIT, _LIMIT)


@dataclass(frozen=True)
class FlameCamera:
    """How a 3D flame is seen. With no angles, the camera looks down the z axis.

    Args:
        yaw: Degrees that the flame is spun about its z axis.
        pitch: Degrees that it is then tilted about the picture's horizontal.
        bank: Degrees that it is tilted about its y axis, in between.
        perspective: One over the camera's distance. 0 gives no perspective.
        height: The z of the point that the camera turns about.
        position: A shift of the turned flame.
        depth_of_field: How much a point is blurred for each unit that it is out of focus.
        blur_fade: The share of the blur that falls inside its circle, and not on the rim.
        focus: The point that is in focus, after the turn. With no `focus_area`, only its z counts.
        focus_area: The size of a ball that is in focus, in place of a plane.
        focus_exponent: The root of the squared distance from the focus that gives the blur.
        blur_edge: The x and y at which the blur has its full strength, if it grows outwards.
    """

    yaw: float = 0.0
    pitch: float = 0.0
    bank: float = 0.0
    perspective: float = 0.0
    height: float = 0.0
    position: tuple[float, ...] = (0.0, 0.0, 0.0)
    depth_of_field: float = 0.0
    blur_fade: float = 1.0
    focus: tuple[float, ...] = (0.0, 0.0, 0.0)
    focus_area: float | None = None
    focus_exponent: float = 2.0
    blur_edge: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        _check_numbers(self, {"position": 3, "focus": 3, "blur_edge": 2})
        if self.focus_area is not None:
            vars(self)["focus_area"] = checked_float(self.focus_area, "focus_area", 0, _LIMIT)
        if not (self.focus_exponent and all(self.blur_edge or ())):
            raise InputError("neither focus_exponent nor a side of blur_edge can be 0")


@dataclass(frozen=True)
class PostSymmetry:
    """Copies of a flame's picture: `order` of them around a point, or two across an axis.

    Mirror images lie `distance` further apart, and are each turned by `rotation` degrees.
    """

    kind: str = "point"
    order: int = 3
    center: tuple[float, ...] = (0.0, 0.0)
    distance: float = 0.0
    rotation: float = 0.0

    def __post_init__(self) -> None:
        if self.kind not in SYMMETRY_KINDS:
            raise InputError(
                f"a symmetry's kind is one of {', '.join(SYMMETRY_KINDS)}, not {quoted(self.kind)}"
            )
        vars(self)["order"] = checked_int(self.order, "order", 2, MAX_SYMMETRY_ORDER)
        _check_numbers(self, {"center": 2})

    @property
    def copies(self) -> int:
        """How many points JWildfire plots for each sample. It plots the unturned one twice."""
        return self.order + 1 if self.kind == "point" else 2
