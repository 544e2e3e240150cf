"""Knows some files that hold no system to read, so that the refusal can say what they are."""

import re

from gpu_ifs.errors import InputError
from gpu_ifs.formats.entry import Entry, Match

_KINDS = {
    r"<(?:IFS|iterator) name=": "this is a Chaotica world, and those are not read; "
    "use the .flame file that it came from, if there is one",
    r"(?m)\A\s*+GIMP Palette|^gradient:|<palette number=": "this file holds palettes, and no maps; "
    "pass it to --palette",
}


def match(text: str) -> Match:
    return Match.SURE if any(re.search(marks, text) for marks in _KINDS) else Match.NO


def read(text: str, path: str) -> list[Entry]:
    fault = next(fault for marks, fault in _KINDS.items() if re.search(marks, text))
    raise InputError(f"{path}: {fault}")
