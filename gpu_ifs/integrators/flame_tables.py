"""Packs a flame into the tables that its kernel reads. There, y points down.

Row 0 is the final xform of a flame of plain steps. The maps of every layer follow. A flame of full
steps then has each layer's final xforms, with the stages of the view after them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, reduce

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats, Packed
from gpu_ifs.backends.records import (
    RECORDS,
    FlameTables,
    Term,
    ZRule,
    alias_table,
    pack_structs,
)
from gpu_ifs.errors import InputError
from gpu_ifs.layouts import declarations
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.catalogue import Phase, named_phase, view_stage
from gpu_ifs.model.flame import (
    PALETTE_ROWS,
    Flame,
    finals_of,
    is_flam3s,
    is_flatten,
    layers_of,
    spelled_xforms,
    takes_full_steps,
    xaos_row,
)
from gpu_ifs.model.flame_view import FlameCamera, PostSymmetry
from gpu_ifs.model.variations import Variation, terms_to_run
from gpu_ifs.model.xform import COLOR_TYPES, Xform

MAX_MEMORIES = int(declarations("flame/full_step.h").constant("MAX_MEMORIES"))
_VISIBILITY_POWER = math.log2(10)  # In flam3, half the opacity gives a tenth of the weight.
# The bits of shaders/flame/variations.h.
_DIALECTS = {"flam3": 0, "fractorium": 1, "jwildfire": 2, "apophysis": 5}
_NO_COLOR = len(COLOR_TYPES)  # The colour type of the view's stages.
_PHASES = list(Phase)
_SIGNS = np.outer([1, -1, 1], [1, -1, 1, 1])  # These flip y in a matrix of three rows.
_NO_CHANGE = np.eye(3, 4)
_MATRIX_FIELDS = ("a", "b", "xz", "e", "c", "d", "yz", "f", "zx", "zy", "zz", "z_offset")
_STAGE = Xform(variations={})  # It leaves the colour alone.
_IDLE = Xform(variations={}, opacity=0)  # As a final xform, it never applies.


@dataclass
class _Row:
    """One row of the tables."""

    xform: Xform
    terms: list[tuple[Term, tuple[float, ...]]] = field(default_factory=list)
    matrix: Floats | None = None  # It takes the place of the xform's affine part.
    layer: int = 0
    finals: range = range(0)
    is_view: bool = False


@lru_cache(maxsize=4)
def flame_tables(flame: Flame) -> FlameTables:
    """Return the flame's tables, for the plainest kernel that can draw it."""
    return pack_flame(flame, takes_full_steps(flame))


def pack_flame(flame: Flame, is_full: bool) -> FlameTables:
    """Return the flame's tables for full steps, or for plain ones."""
    return pack_moments([flame], is_full)


def pack_moments(flames: Sequence[Flame], is_full: bool) -> FlameTables:
    """Return one set of tables for the moments of a moving flame. They must have equal layers.

    The middle one gives what a kernel cannot vary: the dialect and the further layers' palettes.
    """
    middle = flames[len(flames) // 2]
    count = max(sum(len(each.xforms) for each in layers_of(flame)) for flame in flames)
    moments = [_rows(flame, is_full, count) for flame in flames]
    length = max(map(len, moments))
    rows = [row for each in moments for row in (*each, *[_Row(_IDLE)] * (length - len(each)))]
    is_flam3 = middle.dialect == "flam3" or (not is_full and all(map(is_flam3s, flames)))
    structs = _structs(rows, middle, dialect=0 if is_flam3 else _DIALECTS[middle.dialect])

    probabilities, choices = np.zeros((len(flames), count)), []
    for flame, chances, own, packed in zip(
        flames, probabilities, moments, structs.reshape(len(flames), -1), strict=True
    ):
        layers, maps = layers_of(flame), own[1:][:count]
        shares = [float(share / len(layers)) for each in layers for share in each.probabilities]
        chances[: len(shares)] = shares
        tables, packed["xaos_row"][1:][:count] = _xaos_tables(maps, chances, len(layers))
        packed["visibility"][1:][:count] = [row.xform.opacity**_VISIBILITY_POWER for row in maps]
        choices.append(tables)
    most = max(map(len, choices))
    padded = [table for each in choices for table in (*each, *each[:1] * (most - len(each)))]
    terms, parameters = _schedule(rows)
    return FlameTables(
        xforms=pack_structs(structs),
        parameters=parameters,
        terms=terms,
        probabilities=probabilities,
        choices=np.stack([columns for columns, _ in padded]),
        shift=padded[0][1],
        has_final=not is_full and any(flame.final for flame in flames),
        is_full=is_full,
        dialect=int(structs["dialect"][0]),
        layer_palettes=tuple(layer.palette for layer in middle.layers),
    )


def _xaos_tables(
    maps: Sequence[_Row], chances: Floats, layers: int
) -> tuple[list[tuple[Packed, int]], list[int]]:
    """Return the rows of the xaos table as alias tables, and the row that follows each map."""
    # The first rows start the layers. Maps with the same xaos share a row.
    followers: list[tuple[int, tuple[float, ...]]] = [(index, ()) for index in range(layers)]
    followers += [(row.layer, row.xform.xaos) for row in maps]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(followers))}
    owners = np.array([row.layer for row in maps])
    tables = [alias_table(_next_maps(chances, owners == layer, xaos)) for layer, xaos in numbers]
    return tables, [numbers[key] for key in followers[layers:]]


def _rows(flame: Flame, is_full: bool, count: int) -> list[_Row]:
    """Return a flame's rows, with idle maps after its own until it has `count`."""
    layers = layers_of(flame)
    first = _Row(_IDLE if is_full or not flame.final else finals_of(flame)[0])
    maps = [
        _Row(it, layer=index) for index, each in enumerate(layers) for it in spelled_xforms(each)
    ]
    rows = [first, *maps, *[_Row(_IDLE, layer=len(layers) - 1)] * (count - len(maps))]
    for index, layer in enumerate(layers if is_full else ()):
        start = len(rows)
        rows += [_Row(final, layer=index) for final in finals_of(layer)]
        rows += _view(flame, index)
        for row in maps:
            row.finals = range(start, len(rows)) if row.layer == index else row.finals
    memories = iter(range(1, MAX_MEMORIES + 1))
    for row in rows:
        for variation in terms_to_run(row.xform.variations):
            if is_full or not is_flatten(variation):
                values = variation.weight, *(value for _, value in variation.parameters)
                row.terms.append((_term(variation, flame, is_full, memories), values))
    return rows


def _term(variation: Variation, flame: Flame, is_full: bool, memories: Iterator[int]) -> Term:
    spec, memory = variation.spec, 0
    values = dict(variation.parameters)
    needs_one = any(values[name] >= float(it) for name, it in spec.marks("REMEMBERS_IF"))
    if (needs_one or spec.has("REMEMBERS")) and not (memory := next(memories, 0)):
        raise InputError(
            f"a flame can use {spec.name} and other variations with a memory "
            f"only {MAX_MEMORIES} times in all"
        )
    z_rule = _z_rule(variation, flame) if is_full else ZRule.DROPPED
    prefix = named_phase(variation.key)
    return Term(spec, variation.phase, prefix, variation.replaces, z_rule, memory)


def _z_rule(variation: Variation, flame: Flame) -> ZRule:
    """Return what a 2D variation does with z. shaders/flame/variations.h explains the marks."""
    spec, untouched = variation.spec, ZRule.KEPT if variation.replaces else ZRule.DROPPED
    if flame.dialect != "jwildfire":
        return ZRule.WEIGHTED if spec.has("CARRIES_Z", "fractorium") else untouched
    if named_phase(variation.key) is not Phase.MAIN:
        return untouched
    preserves = flame.preserve_z and not spec.has("DROPS_Z", "jwildfire")
    return ZRule.WEIGHTED if preserves or spec.has("CARRIES_Z", "jwildfire") else ZRule.DROPPED


def _view(flame: Flame, layer: int) -> list[_Row]:
    """Return the rows that follow a layer's final xforms."""
    rows = []
    if flame.symmetry:
        rows.append(_Row(_STAGE, [_symmetry_term(flame.symmetry)], None, layer, is_view=True))
    if (camera := flame.camera) and camera != FlameCamera():
        terms, matrix = [_lens_term(camera)], _camera_matrix(camera)
        rows.append(_Row(_STAGE, terms, matrix, layer, is_view=True))
    return rows


def _stage(name: str, **values: float) -> tuple[Term, tuple[float, ...]]:
    spec = view_stage(name)
    numbers = spec.parameters | {f"{name}_{key}": value for key, value in values.items()}
    return Term(spec, Phase.MAIN, Phase.MAIN, False, ZRule.KEPT), (1, *numbers.values())


def _symmetry_term(symmetry: PostSymmetry) -> tuple[Term, tuple[float, ...]]:
    x, y = symmetry.center
    if symmetry.kind == "point":
        return _stage("point_copies", order=symmetry.order, x=x, y=y)
    gap, angle = symmetry.distance / 2, math.radians(symmetry.rotation)
    return _stage(
        "mirror_copies", flips_y=symmetry.kind == "y_axis", x=x, y=y, gap=gap, angle=angle
    )


def _lens_term(camera: FlameCamera) -> tuple[Term, tuple[float, ...]]:
    edge_x, edge_y = (1 / side for side in camera.blur_edge or (math.inf, math.inf))
    return _stage(
        "camera_lens",
        perspective=camera.perspective,
        divisor=1 + camera.position[2],
        blur=camera.depth_of_field / 10,
        fade=camera.blur_fade,
        **{f"focus_{axis}": value for axis, value in zip("xyz", camera.focus, strict=True)},
        area=camera.focus_area or 0,
        exponent=0 if camera.focus_area is None else camera.focus_exponent,
        edge_x=edge_x,
        edge_y=edge_y,
    )


def _camera_matrix(camera: FlameCamera) -> Floats:
    """Return the map that makes a point face the camera, with y down."""
    turns = (camera.pitch, 1, 2), (camera.bank, 2, 0), (-camera.yaw, 0, 1)
    linear = reduce(
        np.matmul,
        (_in_plane(AffineMap.from_scale_rotation(rotate=by), *axes) for by, *axes in turns),
    )
    return np.column_stack([linear, camera.position - linear[:, 2] * camera.height])


def _in_plane(affine: AffineMap, first: int, second: int) -> Floats:
    """Return the 3x3 matrix that applies a map's linear part to these two axes."""
    matrix = np.eye(3)
    matrix[np.ix_([first, second], [first, second])] = np.array(affine.coefficients[:4]).reshape(
        2, 2
    )
    return matrix


def _matrix(xy: AffineMap, yz: AffineMap, zx: AffineMap) -> Floats:
    """Return the three rows of the map that an xform's three planes make together, with y down."""
    if xy is yz is zx is IDENTITY:
        return _NO_CHANGE
    a, b, c, d, e, f = map(float, xy.coefficients)
    matrix = np.array([[a, b, 0, e], [c, d, 0, f], [0, 0, 1, 0]])
    if (yz, zx) != (IDENTITY, IDENTITY):
        matrix[:, :3] = _in_plane(zx, 0, 2) @ _in_plane(yz, 1, 2) @ matrix[:, :3]
        matrix[:, 3] += np.array([zx.e, yz.e, yz.f + zx.f], float)
    return np.asarray(matrix * _SIGNS + 0.0)  # Adding 0 clears the sign of a zero.


def _structs(rows: Sequence[_Row], flame: Flame, dialect: int) -> NDArray[np.void]:
    """Return the Xform structs. Each has a final xform's visibility: the chance that it applies."""
    xforms = [row.xform for row in rows]
    before = [
        _matrix(it.affine, it.yz, it.zx) if row.matrix is None else row.matrix
        for row, it in zip(rows, xforms, strict=True)
    ]
    after = [_matrix(each.post, each.post_yz, each.post_zx) for each in xforms]
    colors, speeds = np.array(
        [(each.color or 0, each.color_speed or 0) for each in xforms], float
    ).T
    types = np.array(
        [_NO_COLOR if it.is_view else COLOR_TYPES.index(it.xform.color_type) for it in rows]
    )
    moves = np.isin(types, [COLOR_TYPES.index(name) for name in ("diffusion", "palette_target")])
    # JWildfire has one number for the strength of every colour type. It is 1 - 2 * color_speed.
    amounts: dict[str, Floats] = {"cyclic": 1 - 2 * speeds, "distance": 2 - 2 * speeds}
    first, last = PALETTE_ROWS[flame.dialect]
    fields = {
        **dict(zip(_MATRIX_FIELDS, np.reshape(before, (-1, 12)).T, strict=True)),
        **{
            f"post_{it}": column
            for it, column in zip(_MATRIX_FIELDS, np.reshape(after, (-1, 12)).T, strict=True)
        },
        "color_scale": 1 - speeds * moves,
        "color_offset": colors * speeds * moves,
        "visibility": [each.opacity for each in xforms],
        "dialect": dialect,
        "jitter_share": flame.antialias[0],
        "jitter_radius": flame.antialias[1],
        "layer": [row.layer for row in rows],
        "first_final": [row.finals.start for row in rows],
        "finals_end": [row.finals.stop for row in rows],
        "color_type": types,
        "target_rgb": [int.from_bytes(bytes(each.target_color), "little") for each in xforms],
        "own_color": colors,
        "color_amount": np.select(
            [types == COLOR_TYPES.index(it) for it in amounts], [*amounts.values()], speeds
        ),
        "direct_color": [each.direct_color for each in xforms],
        "first_color": first / 256,
        "color_span": (last - first) / 256,
    }
    structs = np.zeros(len(rows), RECORDS.dtype("Xform"))
    with np.errstate(over="ignore"):
        for name, values in fields.items():
            structs[name] = values
    return structs


def _next_maps(chances: Floats, in_layer: NDArray[np.bool_], xaos: Sequence[float]) -> Floats:
    """Return each map's chance to follow one with this xaos. Xaos that bars them all is ignored."""
    own, found = chances[in_layer], np.zeros(len(chances))
    weights = own * xaos_row(xaos, len(own))
    weights = weights if weights.any() else own
    found[in_layer] = weights / sum(weights.tolist())
    return found


def _schedule(rows: Sequence[_Row]) -> tuple[tuple[tuple[Term, int], ...], NDArray[np.float32]]:
    """Return one order of terms that suits every row, with their columns, and the rows' numbers.

    Each row's terms come in it in their own order. A term is listed again only where two rows
    disagree, or where a row has it twice.
    """

    def rank(term: Term) -> tuple[object, ...]:
        return _PHASES.index(term.phase), term.spec.number, term.prefix.value, term.memory

    distinct = sorted({term for row in rows for term, _ in row.terms}, key=rank)
    orders = {phase: [term for term in distinct if term.phase is phase] for phase in Phase}
    placed = []
    for index, row in enumerate(rows):
        cursors = dict.fromkeys(Phase, 0)
        for term, values in row.terms:
            order, start = orders[term.phase], cursors[term.phase]
            if term not in order[start:]:
                order.append(term)
            cursors[term.phase] = (place := order.index(term, start)) + 1
            placed.append((index, (_PHASES.index(term.phase), place), values))
    columns, terms, width = {}, [], 0
    for phase, place in sorted({slot for _, slot, _ in placed}):
        term = orders[_PHASES[phase]][place]
        columns[phase, place] = width
        terms.append((term, width))
        width += 1 + len(term.spec.parameters)
    table = np.zeros((len(rows), max(width, 1)), np.float32)
    for index, slot, values in placed:
        table[index, columns[slot] :][: len(values)] = values
    return tuple(terms), table
