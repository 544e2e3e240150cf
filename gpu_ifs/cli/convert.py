"""`gpu-ifs convert`."""

from dataclasses import replace

import click

from gpu_ifs.cli import common
from gpu_ifs.errors import shortened, warn
from gpu_ifs.formats.sources import load, read_entries
from gpu_ifs.rendering.saving import save


@click.command("convert")
@common.source_argument
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    required=True,
    help="A .toml, .flame, .ifs, .csv, .tsv or .txt.",
)
@common.entry_option
@common.unsupported_option
@click.option("--power", metavar="K", help="Write all compositions of K maps: the same attractor.")
def convert_command(
    source: str, output: str, entry: str | None, ignore_unsupported: bool, power: int | None
) -> None:
    """Write a system in another format.

    Only .toml keeps everything. A .flame keeps colours and the camera, and the rest the maps alone.
    """
    scene = load(source, entry, ignore_unsupported=ignore_unsupported)
    common.check_is_not(output, source)
    if power is not None:
        scene = replace(scene, system=scene.system.power(power))
    save(scene, output)
    if entry is None and (count := len(read_entries(source))) > 1:
        name = shortened(scene.name)
        warn(f"{source} has {count} entries, and only {name} was written; see --entry")
