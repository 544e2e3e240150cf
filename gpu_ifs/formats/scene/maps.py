"""The maps of a TOML scene."""

from collections.abc import Sequence
from fractions import Fraction

from gpu_ifs.errors import InputError
from gpu_ifs.formats.notation import systems as notation
from gpu_ifs.formats.scene.toml_tables import Table
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.affine3d import AffineMap3D
from gpu_ifs.model.flame import (
    DEFAULT_COLOR_SPEED,
    Flame,
    Xform,
    affine_system_of,
    checked_opacity,
    checked_xaos,
)
from gpu_ifs.model.limits import (
    MAX_FLAME_MAPS,
    MAX_MAPS,
    MapCounter,
    check_coefficients,
    check_map_count,
)
from gpu_ifs.model.numbers import bounded, exact, exact_pair
from gpu_ifs.model.system import (
    System,
    default_color_speed,
    default_colors,
    system_of,
)
from gpu_ifs.model.variations import (
    LINEAR,
    checked_setting,
    checked_variations,
)

_FORMS = (("matrix", "offset"), ("scale", "rotate", "offset"), ("from", "to"))
_COLOR_KEYS = ("color", "color_speed")
_XFORM_KEYS = ("variations", "post", "opacity")


def read_system(top: Table) -> System:
    tables, finals = top.children("map", many=True), top.children("final", many=False)
    with top.at("notation") as text:
        if text is not None and (
            tables or finals or not isinstance(text, str) or "probabilities" in top.values
        ):
            raise InputError("notation goes in quotes, and stands for all maps and probabilities")
        if text is not None:
            return notation.read_system(text)
    if not tables:
        raise InputError(f"{top.path}: the scene has no [[map]]")
    in_flame = bool(finals) or any(
        key in each.values for each in tables for key in (*_XFORM_KEYS, "xaos")
    )
    with top.at("map"):
        check_map_count(len(tables), MAX_FLAME_MAPS if in_flame else MAX_MAPS)
    if any(_is_in_space(table) for table in tables):
        return _space_system(top, tables, in_flame)
    parts, tally = [], MapCounter()
    for table, color in zip(tables, default_colors(len(tables)), strict=True):
        affine = _affine(table, ("probability", *_COLOR_KEYS, *_XFORM_KEYS, "xaos"), in_flame)
        with table.at():
            tally.add(affine)
        speed = DEFAULT_COLOR_SPEED if in_flame else default_color_speed(affine)
        colors = _colors(table, color, speed, in_flame)
        parts.append(_xform(table, affine, colors, len(tables)))
    final = _final(finals[0]) if finals else None
    chances = _chances(top, tables) or ("equal" if in_flame else "determinant")
    with top.at("probabilities"):
        if in_flame:
            return Flame(parts, final, probabilities=chances)
        return affine_system_of(parts, chances)


def _chances(top: Table, tables: Sequence[Table]) -> list[Fraction] | str | None:
    weights = []
    for table in tables if any("probability" in each.values for each in tables) else ():
        with table.at("probability") as weight:
            if weight is None:
                raise InputError("this map has no probability; give one to every map or to none")
            weights.append(exact(weight))
            if weights[-1] < 0:
                raise InputError("the probability is negative")
    with top.at("probabilities") as rule:
        if rule is not None and (weights or not isinstance(rule, str)):
            raise InputError('give either "equal" or "determinant" here, or each map a probability')
        return weights or rule


def _is_in_space(table: Table) -> bool:
    rows = table.values.get("matrix")
    return isinstance(rows, list) and [_length(row) for row in rows] == [3] * 3


def _length(value: object) -> int | None:
    return len(value) if isinstance(value, list) else None


def _space_system(top: Table, tables: Sequence[Table], in_flame: bool) -> System:
    maps, shades, tally = [], [], MapCounter()
    for table, color in zip(tables, default_colors(len(tables)), strict=True):
        with table.at("matrix") as rows:
            if in_flame or not _is_in_space(table):
                raise InputError("in a 3D system, every map is affine and has a 3x3 matrix")
            numbers = [exact(value) for row in rows for value in row]
        table.allow_only(("matrix", "offset", "probability", *_COLOR_KEYS))
        with table.at("offset") as offset:
            if offset is not None and _length(offset) != 3:
                raise InputError("a 3D map's offset must be three numbers")
            maps.append(AffineMap3D.from_numbers([*numbers, *(offset or [0] * 3)]))
            check_coefficients(tally.add(maps[-1]))
        shades.append(_colors(table, color, default_color_speed(maps[-1]), in_flame=False))
    chances, (colors, speeds) = _chances(top, tables), zip(*shades, strict=True)
    with top.at("probabilities"):
        return system_of(maps, chances or "determinant", colors=colors, color_speeds=speeds)


def _final(table: Table) -> Xform:
    affine = _affine(table, (*_COLOR_KEYS, *_XFORM_KEYS), may_be_absent=True)
    return _xform(table, affine, _colors(table, 0.0, 0.0, in_flame=True), maps=0)


def _colors(table: Table, color: float, speed: float, in_flame: bool) -> list[float]:
    found = []
    for key, default in zip(_COLOR_KEYS, (color, speed), strict=True):
        with table.at(key) as value:
            given = default if value is None else value
            # A flame's colours may overshoot the palette, and then stop at its ends.
            found.append(checked_setting(given, key) if in_flame else bounded(given, key, 0, 1))
    return found


def _xform(table: Table, affine: AffineMap, colors: Sequence[float], maps: int) -> Xform:
    with table.at("variations") as settings:
        if not isinstance(settings, dict | None):
            raise InputError(
                "write the variations as { swirl = 0.5, julian = 1, julian_power = 3 }"
            )
        variations = LINEAR if settings is None else checked_variations(settings)
    with table.at("opacity") as value:
        opacity = 1.0 if value is None else checked_opacity(value)
    with table.at("xaos") as factors:
        if factors is not None and (not isinstance(factors, list) or len(factors) > maps):
            raise InputError(f"xaos must be a list of at most {maps} numbers, one for each map")
        xaos = checked_xaos(factors or ())
    posts = [_affine(each, (), may_be_absent=True) for each in table.children("post", many=False)]
    (color, speed), post = colors, posts[0] if posts else IDENTITY
    return Xform(
        affine, variations, color=color, color_speed=speed, post=post, opacity=opacity, xaos=xaos
    )


def _affine(table: Table, extras: Sequence[str], may_be_absent: bool) -> AffineMap:
    values = table.values
    table.allow_only(dict.fromkeys(key for keys in (*_FORMS, extras) for key in keys))
    given = set(values) - set(extras)
    with table.at():
        is_absent = given <= {"offset"}
        if (is_absent and not may_be_absent) or not any(given <= set(form) for form in _FORMS):
            raise InputError("a map needs exactly one of: matrix; scale and rotate; from and to")
    with table.at("offset") as value:
        offset = (0, 0) if value is None else exact_pair(value, "offset")
    with table.at(min(given - {"offset"}, key=list(values).index, default=None)):
        if "matrix" in given:
            rows = values["matrix"]
            if not isinstance(rows, list) or len(rows) != 2:
                raise InputError("the matrix must be [[a, b], [c, d]]")
            (a, b), (c, d) = (exact_pair(row, "each row of the matrix") for row in rows)
            affine = AffineMap(a, b, c, d, *offset)
        elif given & {"from", "to"}:
            affine = AffineMap.from_points(values.get("from", ()), values.get("to", ()))
        else:
            scale, rotate = values.get("scale", 1), values.get("rotate", 0)
            affine = AffineMap.from_scale_rotation(scale, rotate, offset)
        check_coefficients(affine)
    return affine
