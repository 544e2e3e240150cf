"""The data that kernels read, and its packing into the structs of shaders/common/records.h."""

from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_ifs.arrays import Floats, Packed
from gpu_ifs.imaging.filters import Estimator
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.layouts import declarations
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.catalogue import Phase, VariationSpec
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import PALETTE_SIZE, Palette

RECORDS = declarations("common/records.h")

_DEVICE_ITEM = RECORDS.dtype("WorkItem")
# On the host a work item's floats are float64, as the reference back end needs them.
WORK_ITEM = np.dtype(
    [(name, np.float64 if kind == "<f4" else kind) for name, kind, *_ in _DEVICE_ITEM.descr]
)
WorkItems = NDArray[np.void]
# A work item's fields that hold its piece's word, and those that clip its window.
WORD_FIELDS = (*"abcdef", "color_scale", "color_offset")
CLIP_FIELDS = ("left", "top", "right", "bottom")
NEWBORN: int = RECORDS.constant("NEWBORN")


class Tables(Protocol):
    """A system, as one kernel reads it. A back end picks its kernel by the type of the tables."""

    draws: ClassVar[str]  # What the kernel is for, as a message says it.

    @property
    def most_per_sample(self) -> int:
        """The most that one sample can add to one of a cell's sums."""


@dataclass(frozen=True, eq=False)
class AffineTables:
    """An affine system, and the pool of walkers that its kernel keeps."""

    draws: ClassVar[str] = "affine systems"
    most_per_sample: ClassVar[int] = 255

    # Shape (1, 8, maps): the fields of each map's Map struct. In 3D a second layer has the z terms.
    maps: Floats
    probabilities: Floats
    starts: Floats  # Points of the attractor to start from, in rows x, y, colour, and in 3D z.
    pool_size: int

    def pack_maps(self) -> Packed:
        """Return the Map structs, one to a row."""
        return pack_floats(self.maps.swapaxes(1, 2).reshape(-1, 8))

    def pool(self) -> NDArray[np.float32]:
        """Return the walkers, in the rows of `starts`. Copies part ways in the warm-up."""
        repeats = -(-self.pool_size // self.starts.shape[1])
        words = np.tile(pack_floats(self.starts), repeats)[:, : self.pool_size]
        return np.ascontiguousarray(words).view(np.float32)


class ZRule(IntEnum):
    """What a 2D variation adds to z. The numbers are those of shaders/flame/full_step.h."""

    DROPPED = 0
    WEIGHTED = 1
    KEPT = 2


class Term(NamedTuple):
    """One way in which a kernel runs a variation."""

    spec: VariationSpec
    phase: Phase
    prefix: Phase  # The phase that its name has, which its formula may ask for.
    replaces: bool
    z_rule: ZRule
    memory: int = 0  # The number of its memory, from 1, if it remembers something.

    @property
    def prefix_number(self) -> int:
        """The prefix, as shaders/flame/variations.h numbers it."""
        return (Phase.MAIN, Phase.PRE, Phase.POST).index(self.prefix)


@dataclass(frozen=True, eq=False)
class FlameTables:
    """A flame, with y down. The rows of `xforms` and `parameters` have the maps from 1 on.

    Under motion blur it is one flame for each moment. Their rows follow one another in `xforms`,
    `parameters` and `choices`, and each has equally many.
    """

    draws: ClassVar[str] = "flames"

    xforms: Packed  # The Xform structs, one to a row.
    # A row for each xform, with the weight and then the parameters of each of `terms`.
    parameters: NDArray[np.float32]
    terms: tuple[tuple[Term, int], ...]  # In the order in which they run, with their columns.
    probabilities: Floats  # Shape (moments, maps).
    choices: Packed  # Shape (xaos rows, columns, 2): alias tables. Row i starts layer i.
    shift: int  # A random word, shifted right by this, is a column of `choices`.
    has_final: bool  # Whether row 0 is a final xform.
    is_full: bool  # Whether it takes the steps of shaders/flame/full_step.h.
    dialect: int
    layer_palettes: tuple[Palette, ...]  # Those of the layers after the first.

    @property
    def _maps(self) -> NDArray[np.void]:
        rows = self.xforms.view(RECORDS.dtype("Xform")).reshape(self.moments, -1)
        return np.asarray(rows[:, 1:][:, : self.probabilities.shape[1]])

    @property
    def moments(self) -> int:
        return len(self.probabilities)

    @property
    def most_per_sample(self) -> int:
        """An opacity above 1 weighs a sample more. A final xform's is no weight."""
        return int(255 * self._maps["visibility"].max()) + 1

    @property
    def memories(self) -> int:
        return max((term.memory for term, _ in self.terms), default=0)

    @property
    def walker_records(self) -> int:
        """How many SavedWalker structs hold one walker on a GPU."""
        return 1 + self.is_full + self.memories

    @property
    def turns_per_step(self) -> int:
        """The most turns that a step takes through its own loops, and those of its variations."""
        loops = sum(int(most) for term, _ in self.terms for (most,) in term.spec.marks("MAX_TURNS"))
        stages = (
            1 + self.has_final + int((self._maps["finals_end"] - self._maps["first_final"]).max())
        )
        return stages * (loops + self.is_full)

    def colors(self, palette: Palette) -> tuple[Packed, int]:
        """Return the layers' colours one after another, and how many each layer has."""
        if not self.layer_palettes:
            return (packed := pack_flame_palette(palette)), len(packed) - 1
        tables = [pack_palette(each) for each in (palette, *self.layer_palettes)]
        return np.pad(tables, [(0, 0), (0, 1)], mode="edge").ravel(), PALETTE_SIZE

    def macros(self) -> dict[str, str]:
        """Return the macros that specialise a GPU kernel. The flame's numbers stay out of them."""

        def call(term: Term, column: int) -> str:
            seen = "source" if term.phase is Phase.MAIN else "total"
            return (
                f"TERM({term.spec.reach.name}, vary_{term.spec.name}, {column}u, "
                f"{term.prefix_number}u, {seen}, {str(term.replaces).lower()}, "
                f"{term.z_rule:d}u, {term.memory})"
            )

        lists = {
            f"{phase.name}_TERMS": " ".join(call(*it) for it in self.terms if it[0].phase is phase)
            for phase in Phase
        }
        is_moving = self.moments > 1  # A still flame's kernel ignores its items' moments.
        return lists | {
            "ROWS_PER_MOMENT": f"{is_moving * len(self.xforms) // self.moments}u",
            "CHOICES_PER_MOMENT": f"{is_moving * self.choices[..., 0].size // self.moments}u",
            "PARAMETERS_PER_ROW": f"{self.parameters.shape[1]}u",
            "HAS_FINAL": str(int(self.has_final)),
            "HAS_JITTER": str(int(self._maps["jitter_share"].any())),
            "IS_FULL": str(int(self.is_full)),
            "MEMORIES": str(self.memories),
            "LAYERS": f"{1 + len(self.layer_palettes)}u",
            "DIALECT": f"{self.dialect}u",
        }


class Ancestry(NamedTuple):
    """Whole lives of a flame, walked unplotted to fill a pool with walkers of every age."""

    items: WorkItems
    snapshots: int  # How many walkers of the pool each life leaves, at evenly spaced ages.


@dataclass(frozen=True)
class EscapeView:
    """What an escape-time kernel is asked to compute."""

    to_plane: AffineMap  # From cells, counted from the centre, to the complex plane.
    center: tuple[float, float]  # The column and the row of the centre.
    c: complex | None  # None stands for the Mandelbrot set.
    iterations: int


def pack_floats(values: ArrayLike) -> Packed:
    """Return the bits of the values as float32."""
    with np.errstate(over="ignore"):  # A point that overflows lands nowhere, like any NaN.
        return np.ascontiguousarray(values, dtype=np.float32).view(np.uint32)


def pack_structs(structs: NDArray[np.void]) -> Packed:
    """Return an array of structs as 32-bit words, one struct to a row. CuPy has no struct types."""
    return structs.view(np.uint32).reshape(len(structs), structs.itemsize // 4)


def pack_items(items: WorkItems) -> Packed:
    with np.errstate(over="ignore"):
        return pack_structs(items.astype(_DEVICE_ITEM))


def pack_tone_map(tone_map: ToneMap, width: int, height: int, border: int) -> Packed:
    """Return the ToneMap struct for so many pixels, with `border` more cells on each side."""
    tone, estimator = tone_map.tone, tone_map.estimator
    red, green, blue = (level / 255 for level in tone.background)
    look, (columns, rows) = tone_map.look, tone_map.picture_size
    gradient = _packed_colors(np.array(look.background_gradient or [tone.background] * 5))
    places = "top_left", "top_right", "bottom_left", "bottom_right", "middle"
    return _pack_record(
        "ToneMap",
        gain=tone_map.gain,
        contrast=tone_map.contrast,
        inverse_gamma=1 / tone.gamma,
        toe=tone_map.toe,
        vibrancy=tone.vibrancy,
        background_red=red,
        background_green=green,
        background_blue=blue,
        transparent=tone.transparent,
        opacity_scale=tone_map.opacity_scale,
        hit_weight=tone_map.hit_weight,
        highlight_power=tone_map.highlight_power,
        estimator_scale=estimator.scale / tone_map.hit_weight if estimator else 0,
        estimator_curve=estimator.curve if estimator else 0,
        is_flam3=tone_map.is_flam3,
        last_kernel=len(estimator.kernels) - 1 if estimator else 0,
        max_radius=estimator.max_radius if estimator else 0,
        supersample=tone_map.supersample,
        margin=tone_map.margin,
        width=width,
        height=height,
        border=border,
        columns=width * tone_map.supersample + 2 * border,
        rows=height * tone_map.supersample + 2 * border,
        glow=tone_map.glow,
        color_gain=look.color_gain,
        is_graded=look.is_graded,
        has_curves=bool(look.curves),
        has_gradient=bool(look.background_gradient),
        added_saturation=look.saturation - 1,
        per_column=1 / max(columns - 1, 1),
        per_row=1 / max(rows - 1, 1),
        **dict(zip(places, gradient.tolist(), strict=True)),
    )


@lru_cache(maxsize=4)
def blur_kernels(estimator: Estimator | None) -> tuple[Packed, NDArray[np.float32]]:
    """Return the DensityKernel structs, and the weights that they index."""
    kernels = estimator.kernels if estimator else (np.ones((1, 1)),)
    padding = length = RECORDS.constant("KERNEL_PADDING")
    structs, weights = np.zeros(len(kernels), RECORDS.dtype("DensityKernel")), [np.zeros(padding)]
    for struct, kernel in zip(structs, kernels, strict=True):
        radius = len(kernel) // 2
        struct["center"], struct["radius"] = length + radius, radius
        weights.append(np.pad(kernel[radius:], [(0, 0), (0, padding)]).ravel())
        length += len(weights[-1])
    return pack_structs(structs), np.concatenate(weights).astype(np.float32)


def pack_escape_view(view: EscapeView, cells: Region) -> Packed:
    """Return the EscapeView struct for these cells."""
    return _pack_record(
        "EscapeView",
        **dict(zip("abcdef", map(float, view.to_plane.coefficients), strict=True)),
        center_column=view.center[0],
        center_row=view.center[1],
        c_real=(view.c or 0j).real,
        c_imaginary=(view.c or 0j).imag,
        is_julia=view.c is not None,
        iterations=view.iterations,
        left=cells.left,
        top=cells.top,
        width=cells.width,
        height=cells.height,
    )


@lru_cache(maxsize=4)
def pack_palette(palette: Palette) -> Packed:
    """Return the 256 colours that the affine kernel reads."""
    return _packed_colors(palette.table())


def pack_flame_palette(palette: Palette) -> Packed:
    """Return the colours that the flame kernel reads, with the last repeated for blending.

    A palette of over 256 colours keeps them all.
    """
    colors = np.array(palette.stops) if len(palette.stops) > PALETTE_SIZE else palette.table()
    return np.pad(_packed_colors(colors), (0, 1), mode="edge")


def alias_table(probabilities: Floats) -> tuple[Packed, int]:
    """Return each column's threshold and alias, and the shift from 32 random bits to a column.

    This is Vose's construction in whole numbers, so each map owns an exact share of the 2^32 words.
    """
    bits = max(1, (len(probabilities) - 1).bit_length())
    columns, capacity = 1 << bits, 1 << (32 - bits)
    words = np.zeros(columns, np.int64)
    words[: len(probabilities)] = np.maximum(probabilities > 0, np.rint(probabilities * 2**32))
    words[words.argmax()] += 2**32 - words.sum()

    owed, aliases = words.tolist(), list(range(columns))  # A full column is its own alias.
    short, over = (np.flatnonzero(each).tolist() for each in (words < capacity, words > capacity))
    while short:
        column, donor = short.pop(), over[-1]
        aliases[column] = donor
        owed[donor] = left = owed[donor] - capacity + owed[column]
        if left <= capacity:
            over.pop()
        if left < capacity:
            short.append(donor)
    kept = np.array(owed)
    thresholds = np.where(kept < capacity, np.arange(columns) * capacity + kept, 0)
    return np.column_stack([thresholds, aliases]).astype(np.uint32), 32 - bits


def _pack_record(name: str, /, **fields: Any) -> Packed:
    return np.frombuffer(RECORDS.record(name, **fields), np.uint32)


def _packed_colors(colors: NDArray[np.uint8]) -> Packed:
    red, green, blue = colors.astype(np.uint32).T
    return np.asarray(red | green << 8 | blue << 16, np.uint32)
