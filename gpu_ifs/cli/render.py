"""`gpu-ifs render`."""

import re
from pathlib import Path
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.files import check_writable
from gpu_ifs.formats.sources import load
from gpu_ifs.imaging.writers import picture_suffix
from gpu_ifs.model.tone import PALETTES
from gpu_ifs.rendering.api import render
from gpu_ifs.rendering.budget import DEFAULT_SPP
from gpu_ifs.rendering.devices import BACKENDS


# Values stay text here. `render` reads and checks them, for this command and for Python alike.
@click.command("render")
@common.source_argument
@click.option("-o", "--output", metavar="FILE", help="A .png, or a .npy for the raw density.")
@common.entry_option
@click.option("--size", metavar="WxH", help="Pixels.  [default: the file's, or 1920x1080]")
@click.option("--spp", metavar="N", help=f"Samples for each pixel.  [default: {DEFAULT_SPP}]")
@click.option("--samples", metavar="N", help="Samples in all, such as 2e9.")
@click.option("--time", metavar="SECONDS", help="Walk for this long.")
@click.option("--center", metavar="X,Y", help="The frame's centre, y up; read exactly.")
@click.option("--span", metavar="H", help="The frame's height, in the system's units.")
@click.option("--zoom", metavar="Z", help="Magnify about the centre.")
@click.option("--rotate", metavar="DEGREES", help="Turn the picture anticlockwise.")
@click.option(
    "--palette",
    metavar="NAME",
    help=f"{', '.join(PALETTES)}, a colour map such as viridis, or colours between commas.",
)
@click.option("--gamma", metavar="G", help="Higher lifts faint parts.  [default: 2.2]")
@click.option("--brightness", metavar="B", help="Higher is brighter.  [default: 1]")
@click.option("--vibrancy", metavar="V", help="From 0, pale, to 1, full colour.  [default: 1]")
@click.option("--background", metavar="COLOUR", help="A name or #rrggbb.  [default: black]")
@click.option("--transparent/--no-transparent", default=None, help="Leave the background clear.")
@click.option("--supersample", metavar="N", default=2, help="Cells a pixel side.  [default: 2]")
@click.option(
    "--backend", metavar="NAME", default="auto", help=f"auto (default), {', '.join(BACKENDS)}."
)
@common.threads_option
@click.option("--seed", metavar="N", help="One seed on one back end gives one picture.")
@click.option("-q", "--quiet", is_flag=True, help="No progress bar and no summary.")
@common.json_option
def render_command(
    source: str, output: str | None, entry: str | None, quiet: bool, as_json: bool, **options: Any
) -> None:
    """Render a picture.

    SOURCE is a preset (see `gpu-ifs list`) or a .ifs, .toml, .csv, .tsv or .txt file. Without -o,
    the picture is a PNG named after it, in the current folder.
    """
    scene = load(source, entry)
    if output is None:
        label = re.sub(r"[^\w.-]+", "_", entry or "").strip("_.")[:60]
        output = Path(source).stem + (f"-{label}.png" if label else ".png")
    picture_suffix(output)
    check_writable(output)

    picture = render(scene, progress=not quiet, **options)
    picture.save(output)

    facts = common.render_facts(picture)
    width, height = facts["size"]
    if as_json:
        common.print_json(facts | {"output": output})
    elif not quiet:
        click.echo(
            f"{common.printable(output)}: {width}x{height}, {common.abbreviated(picture.samples)} "
            f"samples in {picture.seconds:.2f} s on {picture.backend}"
        )
