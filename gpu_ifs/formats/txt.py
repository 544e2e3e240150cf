"""Reads a .txt file, whose contents tell whether it is notation, Fractint's format or a table."""

from gpu_ifs.formats import fractint
from gpu_ifs.formats.entry import Entry
from gpu_ifs.formats.notation import systems
from gpu_ifs.formats.table import maps


def read(text: str, path: str) -> list[Entry]:
    if systems.is_notation(text):
        return systems.read(text, path)
    return fractint.read(text, path) if fractint.is_fractint(text) else maps.read(text, path)
