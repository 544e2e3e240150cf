"""Fractal flames: systems whose maps add variations to their affine parts.

Affine maps are held with y up, as everywhere in gpu-ifs. Only the variations see the plane as a
.flame file does, with y down.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from operator import attrgetter
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from gpu_ifs.errors import InputError
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.catalogue import Reach
from gpu_ifs.model.flame_view import FlameCamera, PostSymmetry
from gpu_ifs.model.limits import MAX_FLAME_MAPS, check_coefficients, check_map_count, checked_maps
from gpu_ifs.model.numbers import (
    Number,
    checked_choice,
    checked_float,
    exact,
    exact_pair,
)
from gpu_ifs.model.system import System, default_colors, given_weights, weights_to_store
from gpu_ifs.model.tone import Palette
from gpu_ifs.model.variations import (
    LINEAR,
    Variation,
    terms_of,
)
from gpu_ifs.model.weights import checked_weights, iterated, one_for_each
from gpu_ifs.model.xform import ADDED_TO_XFORM, PLANES, Xform

DEFAULT_COLOR_SPEED = 0.5
# Where each program reads the colours 0 and 1, in rows of a palette of 256.
PALETTE_ROWS = {
    "flam3": (0, 256),
    "apophysis": (0, 256),
    "fractorium": (0, 255),
    "jwildfire": (0.5, 254.5),
}
MAX_FINALS = 32
NO_ANTIALIAS = 0.0, 0.0


_SHAPE_OF_XFORM = attrgetter("variations", "post", "opacity", "xaos", *ADDED_TO_XFORM)


class Layer(NamedTuple):
    """A further flame in the same picture. Its walkers keep to its own xforms and palette."""

    flame: "Flame"
    palette: Palette


@dataclass(frozen=True, init=False, eq=False)
class Flame(System):
    """A fractal flame. It is a System, so `render`, `save` and `Scene` take it.

    `xforms` and `final` give the parts back, and `dataclasses.replace` makes a changed copy.
    `maps` are the affine parts. Two flames are equal if they draw the same picture from the same
    parts, whatever their weights sum to.

    Args:
        xforms: From 1 to 1,024 Xforms.
        final: An Xform that moves each point that is plotted, but not its walker. Its opacity is
            the chance that it does so. Its weight and xaos play no part.
        later_finals: More final xforms, which follow `final` in their order.
        layers: More flames, each with its palette, as `load` gives them. All are sampled equally.
        camera: The view of a 3D flame, as another flame has it. `yaw` and `pitch` turn it.
        symmetry: Copies of the picture, as another flame has them.
        dialect: The program whose formulas the variations follow, where programs disagree:
            "flam3", "apophysis", "fractorium" or "jwildfire". A .flame file is written for it.
        preserve_z: Whether JWildfire's 2D variations pass z on.
        antialias: The share of the samples that are moved a little, and by about how many cells.
        maps: If given, these AffineMaps replace the xforms' affine parts.
        probabilities: If given, these replace the xforms' weights, as for a System.
        colors: If given, these replace the xforms' colours.
        color_speeds: If given, these replace the xforms' colour speeds.
    """

    xforms: tuple[Xform, ...]
    final: Xform | None
    later_finals: tuple[Xform, ...]
    layers: tuple[Layer, ...]
    camera: FlameCamera | None
    symmetry: PostSymmetry | None
    dialect: str
    preserve_z: bool
    antialias: tuple[float, float]

    _takes_plain_maps = False

    if not TYPE_CHECKING:
        # These come from the xforms. As fields, `dataclasses.replace` would pass the old values on.
        maps: ClassVar
        probabilities: ClassVar
        colors: ClassVar
        color_speeds: ClassVar

    def __init__(
        self,
        xforms: Iterable[Xform],
        final: Xform | None = None,
        *,
        later_finals: Iterable[Xform] = (),
        layers: Iterable[Layer] = (),
        camera: FlameCamera | None = None,
        symmetry: PostSymmetry | None = None,
        dialect: str = "flam3",
        preserve_z: bool = False,
        antialias: Iterable[Number] = NO_ANTIALIAS,
        maps: Iterable[AffineMap] | None = None,
        probabilities: str | Iterable[Number] | None = None,
        colors: Iterable[Number] | None = None,
        color_speeds: Iterable[Number] | None = None,
    ) -> None:
        finals = _checked_finals(final, later_finals)
        parts = _checked_xforms(xforms)
        parts = _with_each(parts, "affine", maps, "affine maps")
        affines = checked_maps((each.affine for each in parts), MAX_FLAME_MAPS)
        given = (each.weight for each in parts) if probabilities is None else probabilities
        if probabilities is None and not any(each.weight for each in parts):
            raise InputError("every xform has a weight of 0")
        weights = checked_weights(affines, given)
        parts = _with_each(parts, "weight", None if probabilities is None else weights, "weights")
        parts = _with_each(parts, "color", colors, "colors")
        parts = _with_each(parts, "color_speed", color_speeds, "color_speeds")

        spread = zip(parts, default_colors(len(parts)), strict=True)
        speeds = (each.color_speed for each in parts)
        self._set(
            affines,
            weights,
            (usual if each.color is None else each.color for each, usual in spread),
            (DEFAULT_COLOR_SPEED if speed is None else speed for speed in speeds),
        )
        if not (
            isinstance(camera, FlameCamera | None) and isinstance(symmetry, PostSymmetry | None)
        ):
            raise InputError("a Flame's camera and symmetry must come from another flame")
        vars(self).update(
            xforms=parts,
            final=finals[0] if finals else None,
            later_finals=finals[1:],
            layers=_checked_layers(layers, len(parts)),
            camera=camera,
            symmetry=symmetry,
            dialect=checked_choice(dialect, "dialect", tuple(PALETTE_ROWS)),
            preserve_z=bool(preserve_z),
            antialias=_checked_antialias(antialias),
        )

    def __eq__(self, other: object) -> bool:
        return self._identity == other._identity if isinstance(other, Flame) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        maps = self.maps, self.probabilities, self.colors, self.color_speeds
        rules = () if self._is_flam3s else (self.dialect, self.preserve_z)
        finals = tuple(replace(each, motions=()) for each in finals_of(self))
        view = self.layers, self.camera, self.symmetry, self.antialias
        return maps, tuple(map(_SHAPE_OF_XFORM, self._full)), finals, view, rules

    @cached_property
    def _is_flam3s(self) -> bool:
        terms = _terms_in(self)
        is_plain = all(
            getattr(xform, name) == usual
            for xform in all_xforms(self)
            for name, usual in ADDED_TO_XFORM.items()
        )
        return (
            is_plain
            and not (
                takes_full_steps(self) or is_3d(self) or self.preserve_z or any(self.antialias)
            )
            and all(term.is_flam3s and not term.spec.differs_in(self.dialect) for term in terms)
        )

    @property
    def _direction(self) -> tuple[Fraction, Fraction] | None:
        camera = self.camera or FlameCamera()
        return (exact(camera.yaw), exact(camera.pitch)) if self._is_3d else None

    def _turned(self, angles: Mapping[str, Any]) -> dict[str, object]:
        return {"camera": replace(self.camera or FlameCamera(), **angles)}

    @cached_property
    def _is_3d(self) -> bool:
        return (
            self.camera is not None
            or any(getattr(each, name) != IDENTITY for each in all_xforms(self) for name in PLANES)
            or any(
                term.spec.has("USES_Z") and (self.dialect == "jwildfire" or not term.spec.is_core)
                for term in _terms_in(self)
            )
        )

    @cached_property
    def _full(self) -> tuple[Xform, ...]:
        rows = zip(self.xforms, weights_to_store(self), self.colors, self.color_speeds, strict=True)
        count = len(self.xforms)
        scale = float(sum(weights_to_store(self)) / sum(given_weights(self)))
        return tuple(
            replace(
                each,
                weight=weight,
                color=color,
                color_speed=speed,
                xaos=each.xaos[:count],
                motions=tuple(replace(it, weight=it.weight * scale) for it in each.motions),
            )
            for each, weight, color, speed in rows
        )

    @cached_property
    def _is_affine(self) -> bool:
        plain = LINEAR, IDENTITY, 1, (), *ADDED_TO_XFORM.values()
        return not (self.final or self.layers or self.camera or self.symmetry) and all(
            _SHAPE_OF_XFORM(each) == plain for each in self._full
        )

    def _with_maps(self, maps: Sequence[Any], weights: Any, colors: Any, speeds: Any) -> "Flame":
        return Flame(map(Xform, maps), probabilities=weights, colors=colors, color_speeds=speeds)


def xforms_of(system: System) -> Sequence[Xform]:
    """Return any system's maps as xforms with no default left open, as a file stores them."""
    if isinstance(system, Flame):
        return system._full
    rows = zip(
        system.maps, weights_to_store(system), system.colors, system.color_speeds, strict=True
    )
    return [
        Xform(affine, weight=weight, color=color, color_speed=speed, animate=turns_in_loop(affine))
        for affine, weight, color, speed in rows
    ]


def spelled_xforms(flame: Flame) -> list[Xform]:
    """Return the flame's xforms with their colours spelled out, and their weights as given."""
    rows = zip(flame.xforms, flame.colors, flame.color_speeds, strict=True)
    count = len(flame.xforms)
    return [
        replace(it, color=color, color_speed=speed, xaos=it.xaos[:count])
        if None in (it.color, it.color_speed) or len(it.xaos) > count
        else it
        for it, color, speed in rows
    ]


def turns_in_loop(affine: AffineMap) -> bool:
    """Return whether a plain system's map turns during a loop. A symmetry stays as it is."""
    return affine.contractivity < 1 - 1e-9 or abs(abs(affine.determinant) - 1) > 1e-9


def finals_of(system: System) -> tuple[Xform, ...]:
    """Return the system's final xforms in their order, with no default left open."""
    if not isinstance(system, Flame) or system.final is None:
        return ()
    return tuple(
        replace(
            it,
            weight=Fraction(1),
            color=it.color or 0.0,
            color_speed=it.color_speed or 0.0,
            xaos=(),
            animate=True,
        )
        for it in (system.final, *system.later_finals)
    )


def layers_of(flame: Flame) -> list[Flame]:
    """Return the flame itself, and then that of each further layer."""
    return [flame, *(layer.flame for layer in flame.layers)]


def all_xforms(flame: Flame) -> list[Xform]:
    """Return the xforms of every layer, the final ones included."""
    parts = ((*each.xforms, each.final, *each.later_finals) for each in layers_of(flame))
    return [xform for part in parts for xform in part if xform]


def _terms_in(flame: Flame) -> set[Variation]:
    return {term for xform in all_xforms(flame) for term in terms_of(xform.variations)}


def is_flam3s(flame: Flame) -> bool:
    """Return whether flam3 has all that the flame uses, so that its dialect changes nothing."""
    return flame._is_flam3s


def is_3d(flame: Flame) -> bool:
    """Return whether the flame has a 3D camera, or anything that lifts it out of its plane.

    Outside JWildfire, flam3's own variations do not count: most flames with bubble are meant flat.
    """
    return flame._is_3d


def takes_full_steps(flame: Flame) -> bool:
    """Return whether the picture depends on more than a walker's x, y and place in the palette."""
    extras = flame.later_finals, flame.layers, flame.symmetry, flame.camera not in _FLAT_CAMERAS
    shaping = {name: ADDED_TO_XFORM[name] for name in (*PLANES, "color_type")}.items()
    return (
        any(extras)
        or any(
            getattr(each, name) != usual for each in all_xforms(flame) for name, usual in shaping
        )
        or any(it.spec.reach is Reach.FULL and not is_flatten(it) for it in _terms_in(flame))
    )


_FLAT_CAMERAS = None, FlameCamera()


def is_flatten(term: Variation) -> bool:
    """Return whether a variation only sets z to 0, which a 2D walker can pass over."""
    return term.spec.name == "flatten"


def affine_system_of(xforms: Sequence[Xform], weights: str | Iterable[Number]) -> System:
    """Return the plain System that has these xforms' affine parts and colours."""
    return System(
        [each.affine for each in xforms],
        weights,
        colors=[each.color or 0.0 for each in xforms],
        color_speeds=[each.color_speed or 0.0 for each in xforms],
    )


def symmetry_xforms(kind: int) -> list[Xform]:
    """Return the xforms that flam3's `<symmetry>` adds.

    Kind n rotates by each multiple of 1/n of a turn, and a negative kind adds a mirror too.
    """
    angles = (Fraction(-360 * step, abs(kind)) for step in range(1, abs(kind)))
    maps = [AffineMap(-1, 0, 0, 1)] * (kind < 0)
    maps += [AffineMap.from_scale_rotation(rotate=angle) for angle in angles]
    return [Xform(each, color=0, color_speed=0, animate=False) for each in maps]


def flipped(affine: AffineMap) -> AffineMap:
    """Return the same map for a plane whose y axis points the other way."""
    a, b, c, d, e, f = affine.coefficients
    return AffineMap(a, -b, -c, d, e, -f)


def xform_summary(xform: Xform) -> str:
    """Describe in a few words what follows the xform's affine part."""
    words = [f"{term.weight:.4g} {term.name}" for term in terms_of(xform.variations)]
    extras = {"post": xform.post != IDENTITY, "xaos": xform.xaos}
    extras[f"opacity {xform.opacity:g}"] = xform.opacity != 1
    return ", ".join([" + ".join(words) or "no variation", *filter(extras.get, extras)])


def xaos_row(xaos: Sequence[float], count: int) -> list[float]:
    """Return one factor for each of `count` maps."""
    return [*xaos, *[1.0] * count][:count]


def dead_end(flame: Flame) -> int | None:
    """Return the index of the first map in use whose xaos lets no map follow it."""
    taken = [index for index, chance in enumerate(flame.probabilities) if chance]
    for index in taken:
        xaos = flame.xforms[index].xaos
        if not any(xaos[each] if each < len(xaos) else 1 for each in taken):
            return index
    return None


def _checked_antialias(value: object) -> tuple[float, float]:
    share, radius = exact_pair(value, "antialias")
    found = (
        checked_float(share, "antialias's share", 0, 1),
        checked_float(radius, "its radius", 0, 10),
    )
    return found if all(found) else NO_ANTIALIAS


def _listed_xforms(given: object, most: int) -> tuple[Xform, ...]:
    xforms = tuple(islice(given, most + 1)) if isinstance(given, Iterable) else None
    if xforms is None or not all(isinstance(each, Xform) for each in xforms):
        raise InputError("a Flame is made from a list of Xforms")
    for each in xforms:
        for part in (each.post, each.yz, each.zx, each.post_yz, each.post_zx):
            if part is not IDENTITY:
                check_coefficients(part)
    return xforms


def _checked_xforms(given: object) -> tuple[Xform, ...]:
    xforms = _listed_xforms(given, MAX_FLAME_MAPS)
    check_map_count(len(xforms), MAX_FLAME_MAPS)
    return xforms


def _checked_finals(first: object, later: object) -> tuple[Xform, ...]:
    if not isinstance(first, Xform | None):
        raise InputError(f"a Flame's final must be one Xform or None, not {type(first).__name__}")
    finals = _listed_xforms([first] if first else [], 1) + _listed_xforms(later, MAX_FINALS)
    if len(finals) > MAX_FINALS:
        raise InputError(f"a flame can have at most {MAX_FINALS} final xforms")
    for each in finals:
        check_coefficients(each.affine)
    return finals


def _checked_layers(given: object, maps: int) -> tuple[Layer, ...]:
    """Return the layers with only their xforms: the view and the dialect are the whole flame's."""
    layers = []
    for each in islice(iterated(given, "layers"), MAX_FLAME_MAPS):
        if not isinstance(each, Layer) or each.flame.layers:
            raise InputError("a Flame's layers must come from another flame")
        flame = each.flame
        plain = Flame(flame.xforms, flame.final, later_finals=flame.later_finals)
        layers.append(Layer(plain, each.palette))
        check_map_count(maps := maps + len(flame.xforms), MAX_FLAME_MAPS)
    return tuple(layers)


def _with_each(
    xforms: tuple[Xform, ...], name: str, values: Iterable[Any] | None, what: str
) -> tuple[Xform, ...]:
    """Return the xforms with one attribute replaced in each, unless `values` is None."""
    if values is None:
        return xforms
    pairs = zip(xforms, one_for_each(values, len(xforms), what), strict=True)
    return tuple(replace(xform, **{name: value}) for xform, value in pairs)
