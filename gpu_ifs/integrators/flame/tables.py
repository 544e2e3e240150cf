"""Packs a flame into the tables that its kernel reads. There, y points down."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.records import RECORDS, FlameTables, alias_table, struct_words
from gpu_ifs.errors import InputError
from gpu_ifs.model.flame import Flame, Xform, final_of, flipped, xaos_row, xforms_of
from gpu_ifs.model.variations import Phase, VariationSpec, terms_of, variation_specs

_VISIBILITY_POWER = math.log2(10)  # In flam3, half the opacity gives a tenth of the weight.


@lru_cache(maxsize=4)
def flame_tables(flame: Flame) -> FlameTables:
    maps, final = xforms_of(flame), final_of(flame)
    xforms = [final or Xform(variations={}), *maps]
    # Maps with the same xaos share a row of the table.
    rows = {xaos: row for row, xaos in enumerate(dict.fromkeys(each.xaos for each in xforms))}
    probabilities = np.array(flame.probabilities, float)
    choices, shifts = zip(*(alias_table(_after(probabilities, xaos)) for xaos in rows), strict=True)

    structs = np.zeros(len(xforms), RECORDS.dtype("Xform"))
    for prefix, part in (("", "affine"), ("post_", "post")):
        values = np.array([flipped(getattr(each, part)).coefficients for each in xforms], float)
        with np.errstate(over="ignore"):
            for name, column in zip("abcdef", values.T, strict=True):
                structs[prefix + name] = column
    colors, speeds = np.array([(each.color or 0, each.color_speed or 0) for each in xforms]).T
    with np.errstate(over="ignore"):
        structs["color_scale"], structs["color_offset"] = 1 - speeds, colors * speeds
    # The final xform's visibility is the chance that it applies.
    structs["visibility"] = [xforms[0].opacity, *(each.opacity**_VISIBILITY_POWER for each in maps)]
    structs["xaos_row"] = [rows[each.xaos] for each in xforms]

    variations = _variations_in(xforms)
    return FlameTables(
        xforms=struct_words(structs),
        parameters=_parameters(xforms, variations),
        variations=variations,
        probabilities=flame.probabilities,
        choices=np.stack(choices),
        shift=shifts[0],
        has_final=final is not None,
    )


def _after(probabilities: Floats, xaos: Sequence[float]) -> Floats:
    """Return each map's chance to follow one with this xaos. Xaos that bars them all is ignored."""
    weights = probabilities * xaos_row(xaos, len(probabilities))
    return weights / total if (total := sum(weights.tolist())) else probabilities


def _variations_in(xforms: Sequence[Xform]) -> tuple[tuple[VariationSpec, int], ...]:
    """Return the variations in use, in the order in which kernels run them, with their columns."""
    names = {term.name for xform in xforms for term in terms_of(xform.variations)}
    specs = [variation_specs()[name] for name in names]
    placed, column = [], 0
    for spec in sorted(specs, key=lambda spec: (spec.phase is not Phase.PRE, spec.number)):
        if spec.phase is Phase.POST or spec.uses_z or spec.sets_color:
            raise InputError(
                f"cannot draw the variation {spec.name}: the kernels have no post_ phase, "
                "and carry neither z nor a variation's colour"
            )
        placed.append((spec, column))
        column += 1 + len(spec.parameters)
    return tuple(placed)


def _parameters(
    xforms: Sequence[Xform], variations: Sequence[tuple[VariationSpec, int]]
) -> NDArray[np.float32]:
    columns = {spec.name: column for spec, column in variations}
    width = sum(1 + len(spec.parameters) for spec, _ in variations)
    table = np.zeros((len(xforms), max(width, 1)), np.float32)
    for row, xform in zip(table, xforms, strict=True):
        for term in terms_of(xform.variations):
            values = term.weight, *(value for _, value in term.parameters)
            row[columns[term.name] :][: len(values)] = values
    return table
