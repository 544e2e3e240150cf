"""`gpu-ifs list -o`: draw a file's entries on a contact sheet, on one open device."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

from gpu_ifs.cli import common
from gpu_ifs.cli.reports import entry_label, quietly_built, warnings_about
from gpu_ifs.errors import InputError, warn
from gpu_ifs.formats.entry import Entry
from gpu_ifs.formats.text import name_of
from gpu_ifs.imaging.contact_sheet import (
    THUMBNAIL_SIZE,
    Cell,
    check_contact_sheet,
    write_contact_sheet,
)
from gpu_ifs.model.camera import picture_size
from gpu_ifs.rendering.api import Renderer
from gpu_ifs.rendering.context import ProgressBar
from gpu_ifs.rendering.thumbnails import thumbnail

_MAX_SIDE = 2048  # A whole row of thumbnails is held in memory.


def draw_sheet(
    found: Sequence[Entry],
    file: str | None,
    output: str,
    size: str | None,
    device_options: dict[str, Any],
) -> list[str]:
    """Write the sheet, and return why each entry is not drawn on it, or "" if it is.

    With no `file`, the entries are presets, which have no numbers.
    """
    cell_size, faults = THUMBNAIL_SIZE if size is None else picture_size(size), []
    if max(cell_size) > _MAX_SIDE:
        raise InputError(f"a thumbnail's side is at most {_MAX_SIDE} pixels; see `render --all`")
    check_contact_sheet(output, len(found), cell_size)
    common.refuse_to_overwrite(output, *filter(None, [file]))

    def cells(renderer: Renderer, bar: ProgressBar) -> Iterator[Cell]:
        for number, entry in enumerate(found, 1):
            pixels, fault = None, ""
            try:
                with warnings_about(entry_label(number, entry.name)):
                    pixels = thumbnail(renderer, quietly_built(entry), cell_size)
            except InputError as error:
                fault = str(error)
            faults.append(fault)
            bar.show(number / len(found))
            caption = entry.name if file is None else f"{number}  {entry.name}"
            yield Cell(caption, pixels, fault.removeprefix(f"{name_of(file or '')}, "))

    with Renderer(**device_options) as renderer, closing(ProgressBar(True)) as bar:
        write_contact_sheet(output, cells(renderer, bar), len(found), cell_size)
    if marked := sum(map(bool, faults)):
        warn(f"{marked} of {len(found)} entries could not be drawn, and are marked on the sheet")
    return faults
