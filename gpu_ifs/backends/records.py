"""The plan, packed into the 32-bit words that shaders/records.h and the preludes describe."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_ifs.arrays import Floats, Words
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import Palette
from gpu_ifs.plan.curve import Curve
from gpu_ifs.plan.escape import Escape
from gpu_ifs.plan.estimator import Estimator
from gpu_ifs.plan.survey import Survey
from gpu_ifs.plan.work import Items

_KERNEL_PADDING = 3


def real_words(values: ArrayLike) -> Words:
    with np.errstate(over="ignore"):  # What overflows lands nowhere, like any NaN.
        return np.ascontiguousarray(values, dtype=np.float32).view(np.uint32)


def item_words(items: Items) -> Words:
    fields = (items[name] for name in items.dtype.names or ())
    columns = [real_words(field) if field.dtype.kind == "f" else field for field in fields]
    return np.ascontiguousarray(np.column_stack(columns))


def curve_words(curve: Curve, columns: int, rows: int) -> Words:
    tone, look, spread = curve.tone, curve.tone.flam3, curve.estimator
    reals = [curve.gain, curve.contrast, 1 / tone.gamma, curve.toe, tone.vibrancy]
    reals += [*(level / 255 for level in tone.background), float(tone.transparent), curve.strength]
    reals += [curve.whole_hit, look.highlight_power if look else 0]
    reals += [spread.scale / curve.whole_hit, spread.curve] if spread else [0, 0]
    counts = [
        int(look is not None),
        *((len(spread.kernels) - 1, spread.reach) if spread else (0, 0)),
    ]
    counts += [curve.supersample, curve.margin, *curve.pixels_in(columns, rows)]
    counts += [curve.inset * curve.supersample, columns, rows]
    return np.concatenate([real_words(reals), np.array(counts, np.uint32)])


@lru_cache(maxsize=4)
def kernel_tables(estimator: Estimator | None) -> tuple[Words, NDArray[np.float32]]:
    """The Kernel records, and the weights that they index."""
    records, weights, length = [], [np.zeros(_KERNEL_PADDING)], _KERNEL_PADDING
    for kernel in estimator.kernels if estimator else [np.ones((1, 1))]:
        reach = len(kernel) // 2
        records.append((length + reach, reach))
        weights.append(np.pad(kernel[reach:], [(0, 0), (0, _KERNEL_PADDING)]).ravel())
        length += len(weights[-1])
    return np.array(records, np.uint32), np.concatenate(weights).astype(np.float32)


def escape_words(view: Escape, cells: Region) -> Words:
    c = view.c or 0j
    reals = [*map(float, view.to_plane.coefficients), *view.middle, c.real, c.imag]
    window = cells.left, cells.top, cells.width, cells.height
    counts = np.array([view.c is not None, view.iterations, *window], np.uint32)
    return np.concatenate([real_words(reals), counts])


def palette_words(palette: Palette) -> Words:
    return packed_colors(palette.table())


def packed_colors(levels: NDArray[np.uint8]) -> Words:
    red, green, blue = levels.astype(np.uint32).T
    return np.asarray(red | green << 8 | blue << 16, np.uint32)


def map_words(survey: Survey) -> tuple[Words, int]:
    """The Map records, and in space where their second halves start."""
    if survey.depth is None:
        return real_words(survey.maps.T), 0
    return real_words(np.concatenate([survey.maps.T, survey.depth.T])), survey.maps.shape[1]


def pool_words(survey: Survey, size: int) -> Words:
    """Rows x, y, colour, and in space z. Walkers that share a start part ways in the warm-up."""
    repeats = -(-size // survey.starts.shape[1])
    return np.ascontiguousarray(np.tile(real_words(survey.starts), repeats)[:, :size])


def alias_table(probabilities: Floats) -> tuple[Words, int]:
    """A threshold and an alias for each column, and the shift from 32 random bits to a column.

    Vose's construction, in whole numbers, so that each map owns an exact share of the 2^32 words.
    """
    bits = max(1, (len(probabilities) - 1).bit_length())
    columns, capacity = 1 << bits, 1 << (32 - bits)
    owed = [max(chance > 0, round(chance * 2**32)) for chance in probabilities.tolist()]
    owed[owed.index(max(owed))] += 2**32 - sum(owed)
    owed += [0] * (columns - len(owed))

    table = [(0, column) for column in range(columns)]  # A full column is its own alias.
    short = [column for column in range(columns) if owed[column] < capacity]
    over = [column for column in range(columns) if owed[column] > capacity]
    while short:
        column, donor = short.pop(), over[-1]
        table[column] = (column * capacity + owed[column], donor)
        owed[donor] -= capacity - owed[column]
        if owed[donor] <= capacity:
            over.pop()
        if owed[donor] < capacity:
            short.append(donor)
    return np.array(table, np.uint32), 32 - bits
