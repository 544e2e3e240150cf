"""`gpu-ifs list`: name the presets, or the systems in a file."""

from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command, option
from gpu_ifs.cli.output import print_json, print_table
from gpu_ifs.cli.reports import quietly_built
from gpu_ifs.errors import InputError
from gpu_ifs.files import expanded
from gpu_ifs.formats.entry import Entry
from gpu_ifs.formats.sources import presets, read_entries
from gpu_ifs.formats.text import name_of


@command(
    "list",
    examples="""
    gpu-ifs list
    # Make a file, and list its entries.
    gpu-ifs convert fern -o fern.toml
    gpu-ifs list fern.toml
    # See each entry on a contact sheet.
    gpu-ifs list fern.toml -o sheet.png
    """,
)
@click.argument("file", type=expanded, required=False)
@common.output_option("Also draw every entry on a contact sheet: a .png, .tif or .jpg file.")
@option("Output", "--size", metavar="WxH", help="The size of each thumbnail.  [default: 192x144]")
@common.unsupported_option
@common.dialect_option
@common.combined(common.backend_option, common.device_option, common.threads_option)
@common.json_option
def list_command(
    file: str | None,
    output: str | None,
    size: str | None,
    ignore_unsupported: bool,
    dialect: str,
    as_json: bool,
    **device_options: Any,
) -> None:
    """List the presets, or the systems in a file.

    Each system in FILE is an entry. Other commands choose one with --entry. An entry that cannot be
    read, or cannot be drawn on the sheet, is listed with the reason.
    """
    if size is not None and output is None:
        raise InputError("--size is for a contact sheet; name one with -o")
    sources = presets() if file is None else (file,)
    found = [each for name in sources for each in read_entries(name, ignore_unsupported, dialect)]
    if not any(entry.maps or entry.is_template for entry in found):
        found[0].build()  # There is nothing to list, so raise the first entry's error.
    if output is None:
        faults = [_reading_fault(entry) for entry in found]
    else:
        from gpu_ifs.cli.sheets import draw_sheet

        faults = draw_sheet(found, file, output, size, device_options)
    described = [
        {"name": entry.name, "maps": entry.maps} | ({"error": fault} if fault else {})
        for entry, fault in zip(found, faults, strict=True)
    ]
    if as_json:
        print_json(described)
        return
    prefix = f"{name_of(file or '')}, "
    rows = [
        (number, entry.name, entry.maps, fault.removeprefix(prefix))
        for number, (entry, fault) in enumerate(zip(found, faults, strict=True), 1)
    ]
    table = [("#", "name", "maps", ""), *rows]
    if file is None:
        print_table([row[1:] for row in table], "<><")
    else:
        print_table(table, "><><")


def _reading_fault(entry: Entry) -> str:
    """Return why the entry cannot be read, or "" if it can."""
    try:
        quietly_built(entry)
    except InputError as error:
        return str(error)
    return ""
