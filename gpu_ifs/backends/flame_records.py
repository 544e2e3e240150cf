"""A flame, packed into the tables that shaders/flame reads. There, y points down."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Words
from gpu_ifs.backends.records import alias_table, packed_colors, real_words
from gpu_ifs.model.flame import (
    Xform,
    final_of,
    flipped,
    xaos_row,
    xforms_of,
)
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import PALETTE_SIZE, Palette
from gpu_ifs.model.variations import (
    Phase,
    VariationSpec,
    terms_of,
    variation_specs,
)

_VISIBILITY_POWER = math.log2(10)  # In flam3, half the opacity is a tenth of the weight.


@dataclass(frozen=True, eq=False)
class FlameRecords:
    """The tables have the final transform first, and then each map."""

    xforms: Words
    settings: NDArray[np.float32]  # A row has a weight, then the parameters, of each of `places`.
    places: tuple[
        tuple[VariationSpec, int], ...
    ]  # The variations in use, and where each one's weight is.
    choices: Words  # (xaos rows, columns, 2). Row 0 has the plain probabilities.
    shift: int
    has_final: bool

    def macros(self) -> dict[str, str]:
        """What a GPU's kernel is specialised to. Coefficients and weights stay out of it."""

        def listed(is_pre: bool) -> str:
            chosen = (
                (kind.name, at) for kind, at in self.places if (kind.phase is Phase.PRE) == is_pre
            )
            return " ".join(f"ADD(vary_{name}, {at}u)" for name, at in chosen)

        return {
            "EACH_PRE_VARIATION(ADD)": listed(True),
            "EACH_VARIATION(ADD)": listed(False),
            "SETTINGS": f"{self.settings.shape[1]}u",
            "HAS_FINAL": str(int(self.has_final)),
        }


@lru_cache(maxsize=4)
def flame_records(system: System) -> FlameRecords:
    maps, last = xforms_of(system), final_of(system) or Xform(variations={})
    parts = [last, *maps]
    places, settings = _settings(parts)

    rows = list(dict.fromkeys([(), *(each.xaos for each in maps)]))
    tables = [alias_table(np.array(_chances_after(system, row))) for row in rows]
    visibilities = [last.opacity, *(each.opacity**_VISIBILITY_POWER for each in maps)]
    reals = real_words(
        [[*_reals(part), seen] for part, seen in zip(parts, visibilities, strict=True)]
    )
    links = np.array([0, *(rows.index(each.xaos) for each in maps)], np.uint32)
    xforms = np.column_stack([reals, links])
    choices, shift = np.stack([table for table, _ in tables]), tables[0][1]
    return FlameRecords(xforms, settings, places, choices, shift, final_of(system) is not None)


def _chances_after(system: System, xaos: tuple[float, ...]) -> list[float]:
    plain = list(map(float, system.probabilities))
    weights = [p * factor for p, factor in zip(plain, xaos_row(xaos, len(plain)), strict=True)]
    return [weight / total for weight in weights] if (total := sum(weights)) else plain


def color_words(palette: Palette) -> Words:
    """A palette of over 256 colours keeps them all. The last is repeated, to be blended with."""
    levels = np.array(palette.stops) if len(palette.stops) > PALETTE_SIZE else palette.table()
    return np.pad(packed_colors(levels), (0, 1), mode="edge")


def _reals(part: Xform) -> list[float]:
    coefficients = (*flipped(part.affine).coefficients, *flipped(part.post).coefficients)
    color, speed = part.color or 0.0, part.color_speed or 0.0
    tint = 1 - speed, color * speed
    return [*map(float, coefficients), *tint]


def _settings(
    warps: list[Xform],
) -> tuple[tuple[tuple[VariationSpec, int], ...], NDArray[np.float32]]:
    names = {each.name for warp in warps for each in terms_of(warp.variations)}
    used = sorted(
        (variation_specs()[name] for name in names),
        key=lambda kind: (kind.phase is not Phase.PRE, kind.number),
    )
    starts = np.cumsum([0, *(1 + len(kind.parameters) for kind in used)]).tolist()
    start_of = {kind.name: start for kind, start in zip(used, starts, strict=False)}
    settings = np.zeros((len(warps), max(starts[-1], 1)), np.float32)
    for row, warp in zip(settings, warps, strict=True):
        for each in terms_of(warp.variations):
            row[start_of[each.name] :][: 1 + len(each.parameters)] = (
                each.weight,
                *dict(each.parameters).values(),
            )
    return tuple(zip(used, starts, strict=False)), settings
