"""Spells out the rules that each program applies to a flame without writing them in its file."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from gpu_ifs.formats.flame.dialects import FRACTORIUMS_OWN, Dialect
from gpu_ifs.formats.flame.markup import ElementReader
from gpu_ifs.model.catalogue import Phase
from gpu_ifs.model.flame import Flame, Layer, all_xforms, is_3d, is_flatten
from gpu_ifs.model.variations import Variation, checked_variations, terms_of
from gpu_ifs.model.xform import Xform

# Before `new_linear`, Apophysis passed z on only through an xform with one of these.
_OLD_3D_VARIATIONS = frozenset(
    """blur3D bubble bwraps crop cylinder falloff2 flatten hemisphere julia3D julia3Dz linear3D
    zblur zcone ztranslate pre_crop pre_falloff2 pre_rotate_x pre_rotate_y pre_ztranslate post_crop
    post_falloff2 post_rotate_x post_rotate_y""".split()  # noqa: SIM905
)


def settled(system: Flame, flame: ElementReader, dialect: Dialect) -> Flame:
    """Return the flame with its program's unwritten rules spelled out, and nothing idle left in."""
    if dialect.name == "fractorium":
        system = _with_each(system, _with_a_main_variation)
    if dialect.name == "jwildfire":
        said = [name for name in ("preserve_z", "new_linear") if flame.has(name)]
        preserves = bool(said) and flame.number(said[-1]) == 1
        system = replace(system, preserve_z=preserves and is_3d(system))
    elif is_3d(system):
        is_old = dialect is not FRACTORIUMS_OWN and not flame.number("new_linear")
        system = _with_each(system, lambda xform: _flattened_last(xform, is_old))
    if not is_3d(system):
        system = _with_each(system, _without_z)
    if not any(map(_sets_color, all_xforms(system))):
        system = _with_each(system, _with_plain_color)
    return system


def _with_each(system: Flame, change: Callable[[Xform], Xform]) -> Flame:
    old: Sequence[Xform] = all_xforms(system)
    if all(change(each) is each for each in old):
        return system
    return replace(
        system,
        xforms=map(change, system.xforms),  # type: ignore[arg-type]
        final=system.final and change(system.final),
        later_finals=tuple(map(change, system.later_finals)),
        layers=tuple(Layer(_with_each(it.flame, change), it.palette) for it in system.layers),
    )


def _with_terms(xform: Xform, terms: Sequence[Variation]) -> Xform:
    """Return the xform with these weights, in this order. Its parameters stay."""
    if tuple(terms) == (old := terms_of(xform.variations)):
        return xform
    names = {term.name for term in old}
    parameters = {name: value for name, value in xform.variations.items() if name not in names}
    weights = {term.name: term.weight for term in terms}
    return replace(xform, variations=checked_variations(weights | parameters))


def _with_a_main_variation(xform: Xform) -> Xform:
    """In Fractorium, the pre_ variations' result passes through if there is no main one."""
    terms = terms_of(xform.variations)
    phases = {term.phase for term in terms}
    is_missing = Phase.PRE in phases and Phase.MAIN not in phases
    return _with_terms(xform, [*terms, Variation("linear", 1)]) if is_missing else xform


def _flattened_last(xform: Xform, is_old: bool) -> Xform:
    terms = list(terms_of(xform.variations))
    stays_3d = any(term.name in _OLD_3D_VARIATIONS for term in terms)
    if is_old and not (stays_3d or xform.variations.get("curl3D_cz")):
        terms.append(Variation("flatten", 1))
    return _with_terms(xform, sorted(terms, key=is_flatten))


def _without_z(xform: Xform) -> Xform:
    """Where z is always 0, flatten does nothing and linear3D is linear."""
    terms = [term for term in terms_of(xform.variations) if not is_flatten(term)]
    linears = [it for it in terms if it.name in ("linear", "linear3D") and it.phase is Phase.MAIN]
    if any(term.name == "linear3D" for term in linears):
        joined = Variation("linear", sum(term.weight for term in linears))
        terms = [joined if it is linears[0] else it for it in terms if it not in linears[1:]]
    return _with_terms(xform, terms)


def _sets_color(xform: Xform) -> bool:
    return xform.color_type not in ("diffusion", "none") or any(
        term.spec.has("SETS_COLOR") for term in terms_of(xform.variations)
    )


def _with_plain_color(xform: Xform) -> Xform:
    """Where only the palette gives colour, a type of "none" is a speed of 0."""
    if (xform.color_type, xform.direct_color) == ("diffusion", 1):
        return xform
    speed = 0 if xform.color_type == "none" else xform.color_speed
    return replace(xform, color_type="diffusion", color_speed=speed, direct_color=1)
