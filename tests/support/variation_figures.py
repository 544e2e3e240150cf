"""Holds a variation to what its own program computes, by points or by densities.

A case is one xform's variations, as that program would write them. Its inputs come from a hash of
that text. Its figures are that program's outputs, or their quantiles if the variations are random.
"""

import random
import warnings
import zlib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpu_ifs.backends.cpu.flame import move_points
from gpu_ifs.formats.flame import reader
from gpu_ifs.formats.flame.dialects import dialect_of
from gpu_ifs.formats.flame.markup import ElementReader
from gpu_ifs.formats.flame.variations import unsupported_variations
from gpu_ifs.formats.flame.xforms import read_layer
from gpu_ifs.integrators.flame_tables import pack_flame
from gpu_ifs.model.flame import PALETTE_ROWS
from gpu_ifs.model.tone import Tone

STORED = Path(__file__).parents[1] / "data/programs/variations.npz"
VERSIONS = {"fractorium": "EMBER-LNX-25", "jwildfire": "JWildfire V9.00"}
CHANNELS = ("x", "y", "z", "color", "hidden", "red", "green", "blue")
PROJECTIONS = ("x", "y", "z", "color", "hidden", "x + y", "x - y", "radius", "rgb")
LEVELS = np.array([0.03, 0.12, 0.3, 0.5, 0.7, 0.88, 0.97])
DRAWS, THEIR_DRAWS = 4096, 16384  # Of a random variation, at each point.
FAR = 6e4  # It stands for any point that is further, or lost.
TOLERANCE = 1e-3  # Of 1 + |value|. The points where float32 cannot reach that are left out.


class Case(NamedTuple):
    variation: str
    program: str
    text: str
    figures: np.ndarray


def stored_rows(name):
    """Return a table of text from the stored figures."""
    with np.load(STORED) as stored:
        return [line.split("\t") for line in stored[name].tobytes().decode().split("\n")]


@cache
def stored_cases():
    """Return the cases with the figures of Fractorium 25.25.12.1 and of JWildfire 9.00."""
    with np.load(STORED) as stored:
        figures = [*stored["points"], *stored["quantiles"]]
    return [Case(*row, each) for row, each in zip(stored_rows("cases"), figures, strict=True)]


def flame_text(program, case):
    """Return a flame whose one xform has these attributes. "preserve_z" may come first."""
    attributes = case.removeprefix("preserve_z ")
    return (
        f'<flame version="{VERSIONS[program]}" preserve_z="{int(attributes != case)}">'
        f'<xform weight="1" color="0.3" symmetry="0.2" color_speed="0.4" {attributes} '
        'coefs="0.9 0.25 -0.3 0.8 0.15 -0.1"/></flame>'
    )


def inputs(case, count):
    """Return rows of x, y, z and colour, at distances from 0.1 to 4."""
    uniform = random.Random(zlib.crc32(case.encode())).random
    reach, turn, z, color = np.array([[uniform() for _ in range(4)] for _ in range(count)]).T
    place = (0.1 + reach + 3 * reach**5) * np.exp(2j * np.pi * turn)
    return np.array([place.real, place.imag, 2 * z - 1, color], np.float32).astype(float)


def flame_of(program, case):
    ((_, element),) = reader.flames_in(flame_text(program, case), "case")
    flame = ElementReader(element, "case")
    dialect = dialect_of(flame, "auto")
    with warnings.catch_warnings(record=True, action="always") as caught:
        lacking = unsupported_variations(flame.children()[0], dialect)
        system = read_layer(flame, flame.children(), dialect)
    said = [str(each.message) for each in caught if "pattern of its own" not in str(each.message)]
    assert not lacking + said, lacking + said
    return replace(system, dialect=program, preserve_z=case.startswith("preserve_z "))


def on_cpu(instruction_set):
    return lambda tables, points: move_points(tables, Tone.palette, points, instruction_set)


def our_outputs(flame, points, move):
    """Return a row for each of CHANNELS. Colours are in the program's own scale."""
    first, last = PALETTE_ROWS[flame.dialect]
    given = np.vstack([points[:3], (first + (last - first) * points[3]) / 256])
    (x, y, z, color), marks = move(pack_flame(flame, is_full=True), given)
    levels = [marks >> shift & 255 for shift in (0, 8, 16)]
    return np.array([x, y, z, (256 * color - first) / (last - first), marks >> 25 & 1, *levels])


def projections(outputs):
    """Return a row for each of PROJECTIONS, from a row for each of CHANNELS."""
    x, y, z, color, hidden, red, green, blue = outputs
    with np.errstate(all="ignore"):
        rgb = (red + 2 * green + 4 * blue) / 7
        rows = np.array([x, y, z, color, hidden, x + y, x - y, np.hypot(x, y), rgb])
        return np.where(rows[7] < FAR, np.nan_to_num(rows).clip(-FAR, FAR), FAR)


def faults(flame, case, figures, move, draws=DRAWS):
    """Return how our outputs differ from the figures, as text.

    Figures have the shape (channel, point), or (level, projection, point). NaN is not compared.
    """
    points, figures = inputs(case, figures.shape[-1]), figures.astype(float)
    if figures.ndim == 2:
        ours, slack = our_outputs(flame, points, move), TOLERANCE * (1 + abs(figures))
        slack[5:] = 1.5  # Colours are whole levels.
        wrong = ~np.isnan(figures) & ~(abs(ours - figures) <= slack)
        return [
            f"{CHANNELS[row]} at {points[:, at].round(4)} is {ours[row, at]:.5g}, "
            f"not {figures[row, at]:.5g}"
            for row, at in np.argwhere(wrong)
        ]
    moved = our_outputs(flame, np.repeat(points, draws, axis=1), move)
    ours = projections(moved).astype(np.float32).reshape(len(PROJECTIONS), -1, draws)
    slack = 2 * TOLERANCE * (1 + abs(figures))  # They are stored as float16.
    slack[:, -1] = 1.5
    under = (ours < (figures - slack).astype(np.float32)[..., None]).sum(axis=-1) / draws
    up_to = (ours <= (figures + slack).astype(np.float32)[..., None]).sum(axis=-1) / draws
    levels = LEVELS[:, None, None]
    noise = 6 * np.sqrt(levels * (1 - levels) * (1 / draws + 1 / THEIR_DRAWS))
    wrong = ~np.isnan(figures) & ((under > levels + noise) | (up_to < levels - noise))
    return [
        f"the {LEVELS[level]} quantile of {PROJECTIONS[row]} at {points[:, at].round(4)} is "
        f"{np.quantile(ours[row, at], LEVELS[level]):.4g}, not {figures[level, row, at]:.4g}"
        for level, row, at in np.argwhere(wrong)
    ]
