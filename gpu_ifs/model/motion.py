"""What a scene says about its animation. None of it changes a still picture."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from gpu_ifs.errors import InputError, check_count, quoted
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.numbers import checked_choice, checked_float, checked_int
from gpu_ifs.model.variations import Variations, checked_setting, checked_variations

# Each has a period of 1, and is 0 at a whole number.
WAVES: dict[str, Callable[[float], float]] = {
    "sin": lambda turns: math.sin(math.tau * turns),
    "triangle": lambda turns: 1 - abs(4 * ((turns + 0.25) % 1) - 2),
    "hill": lambda turns: math.sin(math.pi * turns) ** 2,
}
MOVING_NUMBERS = ("weight", "color", "color_speed", "opacity")
NO_SHIFT = AffineMap(0, 0, 0, 0)
MAX_MOTIONS = 100  # In one xform.
CONTINUOUS = 64  # So many temporal samples, or more, are taken as an unbroken span of time.

_NO_VARIATIONS = Variations({}, ())
KEYFRAME_CHOICES = {
    "interpolation": ("linear", "smooth"),
    "interpolation_type": ("log", "linear", "old", "older"),
    "palette_interpolation": ("hsv_circular", "hsv", "rgb", "sweep"),
    "temporal_filter_type": ("box", "gaussian", "exp"),
}
_KEYFRAME_RANGES = {
    "time": (-1e12, 1e12),
    "hsv_rgb_palette_blend": (0, 1),
    "temporal_filter_width": (0, 1000),
    "temporal_filter_exp": (-1000, 1000),
}
KEYFRAME_SETTINGS = (*KEYFRAME_CHOICES, *_KEYFRAME_RANGES, "temporal_samples")


@dataclass(frozen=True)
class Motion:
    """A swing of an xform's numbers during a loop: flam3's `<motion>`.

    Each number is an amplitude. It is multiplied by a wave that repeats `frequency` times in a
    loop, and added to the xform's own number. `parameters` are those of variations that the xform
    lacks until the motion gives them a weight.
    """

    function: str = "sin"
    frequency: int = 1
    weight: float = 0.0
    color: float = 0.0
    color_speed: float = 0.0
    opacity: float = 0.0
    affine: AffineMap = NO_SHIFT
    post: AffineMap = NO_SHIFT
    variations: Mapping[str, float] = _NO_VARIATIONS
    parameters: Mapping[str, float] = _NO_VARIATIONS

    def __post_init__(self) -> None:
        vars(self).update(
            function=checked_choice(self.function, "a motion's function", tuple(WAVES)),
            frequency=checked_int(self.frequency, "a motion's frequency", -(10**6), 10**6),
            **{name: checked_setting(getattr(self, name), name) for name in MOVING_NUMBERS},
            variations=checked_variations(self.variations),
            parameters=checked_variations(self.parameters),
        )

    def wave(self, phase: float) -> float:
        """Return the factor on the amplitudes, at a phase of the loop from 0 to 1."""
        return WAVES[self.function](self.frequency * phase % 1)


@dataclass(frozen=True)
class Keyframe:
    """A scene's place in an animation, with flam3's names and defaults.

    Args:
        time: The number of the frame that shows it.
        interpolation: Whether the way to the next keyframe is "linear", or a "smooth" curve.
        interpolation_type: "log" turns a map's axes. The others blend its coefficients.
        palette_interpolation: How its palette becomes the next one's.
        hsv_rgb_palette_blend: The share of "rgb" in "hsv_circular".
        temporal_samples: How many moments make up a frame. 1 turns motion blur off.
        temporal_filter_type: How those moments are weighted.
        temporal_filter_width: How long the shutter is open, in frames.
        temporal_filter_exp: The power of the "exp" filter.
        zoom: The part of the camera's magnification that a .flame file gave as a power of 2.
        unplayed: The names of what the file has for animation, and gpu-ifs passes over.
    """

    time: float = 0.0
    interpolation: str = "linear"
    interpolation_type: str = "log"
    palette_interpolation: str = "hsv_circular"
    hsv_rgb_palette_blend: float = 0.0
    temporal_samples: int = CONTINUOUS
    temporal_filter_type: str = "box"
    temporal_filter_width: float = 1.0
    temporal_filter_exp: float = 0.0
    zoom: float = 0.0
    unplayed: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, choices in KEYFRAME_CHOICES.items():
            vars(self)[name] = checked_choice(getattr(self, name), name, choices)
        for name, limits in _KEYFRAME_RANGES.items():
            vars(self)[name] = checked_float(getattr(self, name), name, *limits)
        samples = checked_int(self.temporal_samples, "temporal_samples", 1, 10**9)
        vars(self)["temporal_samples"] = min(samples, CONTINUOUS)

    def settings(self) -> dict[str, object]:
        """Return those that a file must store, as they are not the defaults."""
        pairs = ((name, getattr(self, name)) for name in KEYFRAME_SETTINGS)
        return {name: value for name, value in pairs if value != getattr(Keyframe, name)}


def checked_motions(given: object) -> tuple[Motion, ...]:
    if not isinstance(given, tuple | list) or not all(isinstance(it, Motion) for it in given):
        raise InputError(f"motions must come from another xform, not {quoted(given)}")
    check_count(len(given), MAX_MOTIONS, "motions in an xform")
    return tuple(given)
