"""`gpu-ifs list`: name the presets, or the systems in a file."""

import warnings
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command
from gpu_ifs.cli.output import print_json, print_table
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
    """,
)
@click.argument("file", type=expanded, required=False)
@common.unsupported_option
@common.json_option
def list_command(file: str | None, ignore_unsupported: bool, as_json: bool) -> None:
    """List the presets, or the systems in a file.

    Each system in FILE is an entry. Other commands choose one with --entry. An entry that cannot be
    read is listed with the reason.
    """
    sources = presets() if file is None else (file,)
    found = [entry for source in sources for entry in read_entries(source, ignore_unsupported)]
    if not any(entry.maps or entry.is_template for entry in found):
        found[0].build()  # There is nothing to list, so raise the first entry's error.
    described = [_entry_facts(entry) for entry in found]
    if as_json:
        print_json(described)
        return
    prefix = f"{name_of(file or '')}, "
    rows = [
        (number, each["name"], each["maps"], each.get("error", "").removeprefix(prefix))
        for number, each in enumerate(described, 1)
    ]
    table = [("#", "name", "maps", ""), *rows]
    if file is None:
        print_table([row[1:] for row in table], "<><")
    else:
        print_table(table, "><><")


def _entry_facts(entry: Entry) -> dict[str, Any]:
    """Return the entry's name and count of maps, and its error if it cannot be read."""
    facts = {"name": entry.name, "maps": entry.maps}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            entry.build()
        except InputError as error:
            return facts | {"error": str(error)}
    return facts
