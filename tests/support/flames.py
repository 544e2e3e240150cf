"""Small flames of the project's own, as .flame text."""

import shutil

import numpy as np
import pytest

from gpu_ifs.formats.flame.variations import FLAM3_VARIATIONS
from gpu_ifs.model.catalogue import variation_specs

needs_flam3 = pytest.mark.skipif(not shutil.which("flam3-render"), reason="needs flam3-utils")

RAMP = [(index, 255 - index, 60 + index * 7 % 190) for index in range(256)]
PALETTE = f'<palette count="256" format="RGB">{np.array(RAMP, np.uint8).tobytes().hex()}</palette>'
TRIO = """
<xform weight="1" color="0" spherical="0.6" linear="0.3" coefs="0.7 0.2 -0.3 0.6 0.4 -0.2"/>
<xform weight="0.6" color="1" swirl="0.8" coefs="0.5 -0.4 0.3 0.7 -0.5 0.1"/>
<xform weight="0.4" color="0.5" julia="0.9" coefs="0.9 0.1 0.2 -0.8 0.1 0.6"/>
"""
CELL, ACROSS = 64, 5  # Pixels along a side of a sampler's cell, and cells along its own.
GROUPS = [FLAM3_VARIATIONS[start : start + 25] for start in range(0, len(FLAM3_VARIATIONS), 25)]


def tag(name, /, **attributes):
    return f"<{name} " + " ".join(f'{key}="{value}"' for key, value in attributes.items())


def xform(name="xform", /, **attributes):
    return tag(name, **({"weight": 1} if name == "xform" else {}) | attributes) + "/>\n"


def flame(body=TRIO, palette=PALETTE, **settings):
    settings = {"size": "128 96", "center": "0.1 -0.2", "scale": 30, "quality": 100} | settings
    return f"{tag('flame', **settings)}>{body}{palette}\n</flame>\n"


def sampler(names, shift=0.0, **settings):
    """A grid with each variation's image of a square, fed through xaos from one unseen source.

    Every parameter has a value of its own, so that two which changed places would show.
    """
    rng = np.random.default_rng(0)
    parts = [xform(square=3, opacity=0, chaos=0)]
    for place, name in enumerate(names):
        spec = variation_specs()[name]
        keys = [key for key in spec.parameters if key not in spec.added_parameters]
        values = {key: round(rng.uniform(0.3, 1.4), 2) for key in keys}
        many = ("power", "count", "slices", "sides", "petals", "blob_waves", "super_shape_m")
        values |= {key: 3 + place % 2 for key in values if key.endswith(many)}
        size = {"pre_blur": 1, "ngon": 0.3, "edisc": 2, "pie": 2, "blur": 2}.get(name, 1) / 4
        column, row = place % ACROSS - ACROSS // 2, place // ACROSS - ACROSS // 2
        parts.append(
            xform(
                **{name: 0.8 + shift, **values, **({"linear": 0.5} if name == "pre_blur" else {})},
                coefs="0.9 0.25 -0.3 0.8 0.35 -0.45",
                post=f"{size} 0 0 {size} {column} {row}",
                chaos="1" + " 0" * len(names),
                color=place / len(names),
            )
        )
    side = CELL * ACROSS
    usual = {"size": f"{side} {side}", "center": "0 0", "scale": CELL, "brightness": 10}
    return flame("".join(parts), **usual | settings)


def cells(picture, names):
    for place, name in enumerate(names):
        row, column = divmod(place, ACROSS)
        yield name, picture[row * CELL :][:CELL, column * CELL :][:, :CELL]
