"""Iterated function systems: affine maps with their probabilities and colours, in 2D or 3D."""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any, TypeVar

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError, located
from gpu_ifs.model.affine import AffineMap, AffineMap3D, view_rotation
from gpu_ifs.model.limits import MAX_MAPS, check_map_count, checked_maps, counted
from gpu_ifs.model.numbers import Number, checked_float, checked_fraction, checked_int, exact
from gpu_ifs.model.weights import checked_weights, iterated, one_for_each, sums_to_one

# Published coefficients are rounded to three decimals or more, so a similarity's singular values
# may differ by this much, if that is under a hundredth of them.
_SIMILARITY_TOLERANCE = 1e-3


@dataclass(frozen=True, init=False)
class System:
    """An iterated function system: affine maps, each with a probability and a colour.

    Every argument is also an attribute, a tuple, so `dataclasses.replace` makes a changed copy.

    Args:
        maps: From 1 to 16,384 AffineMaps.
        probabilities: "determinant" (in proportion to area), "equal", or a weight for each map.
            They are kept as Fractions that sum to exactly 1.
        colors: Each map's place in the palette, from 0 to 1. By default they are spread evenly.
        color_speeds: For each map, the share of the way that a walker's colour moves towards the
            map's colour. By default it is 0.5, or less for a map that hardly shrinks.
    """

    maps: tuple[AffineMap, ...]
    probabilities: tuple[Fraction, ...]
    colors: tuple[float, ...]
    color_speeds: tuple[float, ...]

    def __init__(
        self,
        maps: Iterable[AffineMap],
        probabilities: str | Iterable[Number] = "determinant",
        *,
        colors: Iterable[Number] | None = None,
        color_speeds: Iterable[Number] | None = None,
    ) -> None:
        maps = tuple(islice(iterated(maps, "maps"), MAX_MAPS + 1))
        if not all(isinstance(each, AffineMap) for each in maps):
            raise InputError(
                "maps must be AffineMaps; System.from_table takes rows of numbers, "
                "and Flame takes Xforms"
            )
        maps = checked_maps(maps)
        self._set(maps, checked_weights(maps, probabilities), *_colors(maps, colors, color_speeds))

    @classmethod
    def from_table(cls, table: Iterable[Iterable[Number]]) -> "System":
        """Return the system of a table, which is a NumPy array or lists with a row for each map.

        A row of `table` is `a b c d e f`, or `a b c d e f p` with a probability. In 3D it is a 3x3
        matrix by rows, three offsets, and perhaps p.
        """
        try:
            rows = [list(islice(row, 14)) for row in islice(table, MAX_MAPS + 1)]
        except TypeError:
            raise InputError("a table must have one row of numbers for each map") from None
        check_map_count(len(rows))
        if {len(row) for row in rows} in ({12}, {13}):
            weights = [row[12] for row in rows if len(row) == 13]
            maps_3d = [AffineMap3D.from_numbers(row[:12]) for row in rows]
            return System3D(maps_3d, weights or "determinant")
        if {len(row) for row in rows} not in (set(), {6}, {7}):
            raise InputError("a table's rows must all be a b c d e f, or all a b c d e f p")
        maps = []
        for number, row in enumerate(rows, 1):
            with located(f"row {number}"):
                maps.append(AffineMap(*row[:6]))
        kind = cls if cls._takes_plain_maps else System
        return kind(maps, [row[6] for row in rows if len(row) == 7] or "determinant")

    def power(self, count: int) -> "System":
        """Return the system of all compositions of `count` maps, in the order of their addresses.

        It has the same attractor, measure and colours.
        """
        if not self._is_affine:
            raise InputError("a flame's maps cannot be composed")
        count = checked_int(count, "the power", 1, 100)
        if (total := len(self.maps) ** count) > MAX_MAPS:
            raise InputError(f"that would make {total:,} maps, past the limit of {MAX_MAPS:,}")
        # A map turns the colour c into scale * c + offset.
        tints = (
            (1 - exact(speed), exact(color) * exact(speed))
            for color, speed in zip(self.colors, self.color_speeds, strict=True)
        )
        maps = self._full_maps
        words = single = list(zip(self.probabilities, tints, strict=True))
        for _ in range(count - 1):
            maps = list(counted(outer @ inner for outer in maps for inner in self._full_maps))
            words = [
                (p * q, (scale * inner_scale, scale * inner_offset + offset))
                for p, (scale, offset) in words
                for q, (inner_scale, inner_offset) in single
            ]
        chances, tinted = zip(*words, strict=True)
        colors = [float(offset / (1 - scale)) if scale != 1 else 0.0 for scale, offset in tinted]
        return self._with_maps(maps, chances, colors, [float(1 - scale) for scale, _ in tinted])

    @property
    def contractivity(self) -> float:
        """The most that any map stretches a distance. In a flame, only the affine parts count."""
        return float(max(each.contractivity for each in self._full_maps))

    @property
    def similarity_dimension(self) -> float | None:
        """The root of Moran's equation, or None unless every map is a contracting similarity."""
        if not self._is_affine:
            return None
        pairs = zip(self._full_maps, self.probabilities, strict=True)
        stretches = [
            (max(each.singular_values), min(each.singular_values)) for each, p in pairs if p
        ]
        for most, least in stretches:
            if most >= 1 or most - least > min(_SIMILARITY_TOLERANCE, most / 100):
                return None
        return moran_root((most + least) / 2 for most, least in stretches)

    def _set(
        self,
        maps: Iterable[AffineMap],
        weights: tuple[Fraction, ...],
        colors: Iterable[float],
        color_speeds: Iterable[float],
    ) -> None:
        total = sum(weights)
        vars(self).update(
            maps=tuple(maps),
            probabilities=tuple(weight / total for weight in weights),
            colors=tuple(colors),
            color_speeds=tuple(color_speeds),
            _weights=weights,  # A saved file holds the numbers that its author typed.
        )

    # Each kind of system overrides what differs of the following.

    _takes_plain_maps = True  # Whether its constructor takes a list of AffineMaps.

    @property
    def _is_affine(self) -> bool:
        return True

    @property
    def _full_maps(self) -> Sequence[Any]:
        return self.maps

    def _with_maps(self, maps: Sequence[Any], weights: Any, colors: Any, speeds: Any) -> "System":
        """Return a system of this kind from other maps, weights, colours and colour speeds."""
        return System(maps, weights, colors=colors, color_speeds=speeds)

    @property
    def _direction(self) -> tuple[Fraction, Fraction] | None:
        return None

    def _turned(self, angles: Mapping[str, Any]) -> dict[str, object]:
        """Return the attributes that change when the system is seen from these angles."""
        return dict(angles)


@dataclass(frozen=True, init=False)
class System3D(System):
    """A System of 3D maps, with the direction that it is seen from.

    `maps` holds what each map does to x and y where z is 0. With no yaw or pitch, x points right,
    y up, and z at the viewer. The viewer walks `yaw` degrees to the right around the y axis, and
    then rises by `pitch` degrees.
    """

    maps_3d: tuple[AffineMap3D, ...]
    yaw: Fraction
    pitch: Fraction

    _takes_plain_maps = False

    def __init__(
        self,
        maps_3d: Iterable[AffineMap3D],
        probabilities: str | Iterable[Number] = "determinant",
        *,
        maps: Iterable[AffineMap] | None = None,
        colors: Iterable[Number] | None = None,
        color_speeds: Iterable[Number] | None = None,
        yaw: Number = 0,
        pitch: Number = 0,
    ) -> None:
        full = checked_maps(maps_3d)
        if maps is not None:
            flats = System(one_for_each(maps, len(full), "affine maps"), "equal").maps
            full = tuple(map(AffineMap3D.with_flat, full, flats))
        weights = checked_weights(full, probabilities)
        self._set((each.flat for each in full), weights, *_colors(full, colors, color_speeds))
        vars(self).update(
            maps_3d=full, yaw=checked_fraction(yaw, "yaw"), pitch=checked_fraction(pitch, "pitch")
        )

    @property
    def _full_maps(self) -> Sequence[Any]:
        return self.maps_3d

    @property
    def _direction(self) -> tuple[Fraction, Fraction]:
        return self.yaw, self.pitch

    def _with_maps(self, maps: Sequence[Any], weights: Any, colors: Any, speeds: Any) -> "System3D":
        return System3D(
            maps, weights, colors=colors, color_speeds=speeds, yaw=self.yaw, pitch=self.pitch
        )


Kind = TypeVar("Kind", bound=System)


def is_affine(system: System) -> bool:
    """Return whether every map is affine. That holds for some flames too."""
    return system._is_affine


def full_maps(system: System) -> Sequence[Any]:
    """Return the system's AffineMaps, or for a 3D system its AffineMap3Ds."""
    return system._full_maps


def system_of(maps: Sequence[Any], weights: str | Iterable[Number], **colors: Any) -> System:
    """Return a System of AffineMaps, or a System3D of AffineMap3Ds."""
    kind = System3D if any(isinstance(each, AffineMap3D) for each in maps) else System
    return kind(maps, weights, **colors)


def rotation_of(system: System3D) -> Floats:
    """Return the matrix whose rows are the picture's right, its up, and the way to the viewer."""
    return view_rotation(system.yaw, system.pitch)


def direction_of(system: System) -> tuple[Fraction, Fraction] | None:
    """Return the yaw and pitch that a 3D system or a 3D flame is seen from, or None in 2D."""
    return system._direction


def seen_from(system: Kind, yaw: object = None, pitch: object = None) -> Kind:
    """Return the 3D system seen from another direction. An angle of None stays as it is."""
    given = {"yaw": yaw, "pitch": pitch}
    angles = {
        name: checked_fraction(value, name) for name, value in given.items() if value is not None
    }
    if not angles:
        return system
    if direction_of(system) is None:
        raise InputError(f"{' and '.join(angles)} can only turn a 3D system; use rotate in 2D")
    turned = copy(system)  # Checking every map again would slow down a drag in the window.
    vars(turned).update(system._turned(angles))
    for stale in ("_identity", "_is_flam3s", "_is_affine"):
        vars(turned).pop(stale, None)
    return turned


def colored_by_address(system: System, symbols: object) -> System:
    """Return a system that gives one colour to all points whose addresses begin alike."""
    power = system.power(checked_int(symbols, "the number of symbols", 1, 100))
    count = len(power.maps)
    colors, speeds = default_colors(count), [1] * count
    return power._with_maps(power._full_maps, power.probabilities, colors, speeds)


def given_weights(system: System) -> tuple[Fraction, ...]:
    """Return the weights as they were given, which may have any sum."""
    weights: tuple[Fraction, ...] = vars(system)["_weights"]
    return weights


def weights_to_store(system: System) -> tuple[Fraction, ...]:
    """Return the weights as given if they sum to about 1, and else the probabilities."""
    weights = given_weights(system)
    return weights if sums_to_one(weights) else system.probabilities


def default_colors(count: int) -> list[float]:
    return [round(index / (count - 1), 6) for index in range(count)] if count > 1 else [0.5]


def default_color_speed(affine: AffineMap | AffineMap3D) -> float:
    """Return 0.5, or less for a map that hardly shrinks.

    A spiral then gets a smooth gradient, and a symmetry keeps the colours that it copies.
    """
    root = math.cbrt if isinstance(affine, AffineMap3D) else math.sqrt
    return round(min(0.5, 1 - root(min(abs(affine.determinant), Fraction(1)))), 3)


def moran_root(ratios: Iterable[float]) -> float:
    """Solve Moran's equation: return the power at which these ratios, all under 1, sum to 1."""
    taken = [ratio for ratio in ratios if ratio > 0]
    if len(taken) < 2:
        return 0.0
    low, high = 0.0, math.log(len(taken)) / -math.log(max(taken))
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(r**middle for r in taken) > 1 else (low, middle)
    return high


def _colors(
    maps: Sequence[AffineMap | AffineMap3D],
    colors: Iterable[Number] | None,
    speeds: Iterable[Number] | None,
) -> list[list[float]]:
    """Return the checked colours and colour speeds, or their defaults."""
    rows = {
        "color": default_colors(len(maps)) if colors is None else colors,
        "color_speed": map(default_color_speed, maps) if speeds is None else speeds,
    }
    return [
        [checked_float(value, what, 0, 1) for value in one_for_each(values, len(maps), f"{what}s")]
        for what, values in rows.items()
    ]
