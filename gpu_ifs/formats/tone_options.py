"""Applies a user's colour options. Unlike a scene's keys, these may name a palette's file."""

import os
import re
from dataclasses import replace

from gpu_ifs.errors import InputError
from gpu_ifs.files import expanded
from gpu_ifs.formats.settings import adjusted_tone, read_palette
from gpu_ifs.formats.text import STANDARD_INPUT
from gpu_ifs.model.tone import Tone


def tone_with_options(
    tone: Tone, palette: object = None, palette_entry: str | int | None = None, **settings: object
) -> Tone:
    """Return the tone with each option that is not None put in."""
    if isinstance(palette, os.PathLike) or (isinstance(palette, str) and _names_a_file(palette)):
        from gpu_ifs.formats.palette_files import load_palette

        tone, palette = replace(tone, palette=load_palette(palette, palette_entry)), None
    elif palette_entry is not None:
        raise InputError("a palette's entry is chosen from a file; name one as the palette")
    return adjusted_tone(tone, palette=palette, **settings)


def _names_a_file(palette: str) -> bool:
    """Return whether the text is meant as a path. A palette's name comes before a file's."""
    if palette == STANDARD_INPUT or re.search(r"\.[A-Za-z]\w*+$", palette):
        return True
    if os.path.exists(expanded(palette)):  # noqa: PTH110 - Path raises for a very long name.
        try:
            read_palette(palette)
        except InputError:
            return True
    return False
