"""`gpu-ifs fit`: find a system whose attractor looks like an image."""

from dataclasses import replace
from pathlib import Path

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command, option
from gpu_ifs.cli.output import collage_rows, print_json, print_table
from gpu_ifs.errors import printable
from gpu_ifs.files import expanded
from gpu_ifs.formats.sources import check_scene_output
from gpu_ifs.formats.text import name_of
from gpu_ifs.geometry.fit.api import DEFAULT_SECONDS, fit
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.saving import save


@command(
    "fit",
    examples="""
    # Make an image, find maps for it, and draw them.
    gpu-ifs render leaf --size 256x256 -o leaf.png
    gpu-ifs fit leaf.png --maps 4 -o found.toml
    gpu-ifs render found.toml
    """,
)
@click.argument("image", type=expanded)
@option("Quality", "--maps", metavar="N", default="4", help="How many maps to find.  [default: 4]")
@common.output_option(
    "The file for the system: .toml, or any format that `convert` writes.  "
    "[default: IMAGE-fit.toml]"
)
@option(
    "Quality",
    "--time",
    metavar="SECONDS",
    default=str(DEFAULT_SECONDS),
    help=f"Stop after this long, if no match is found sooner.  [default: {DEFAULT_SECONDS}]",
)
@option(
    "Quality",
    "--seed",
    metavar="N",
    default="0",
    help="The random seed. Another seed may find other maps.  [default: 0]",
)
@common.json_option
def fit_command(
    image: str, maps: int, output: str | None, time: str, seed: int, as_json: bool
) -> None:
    """Find a system whose attractor looks like an image.

    The shape in IMAGE is whatever is opaque, or differs from the colour of the border. The F1 score
    says how well the attractor matches it, from 0 to 1.
    """
    output = output or common.default_output(f"{Path(name_of(image)).stem}-fit.toml")
    check_scene_output(output)
    found = fit(image, maps, time=time, seed=seed)
    name, keeps_camera = (
        Path(name_of(image)).stem,
        Path(output).suffix.lower() in (".toml", ".flame", ".flam3"),
    )
    save(
        replace(found.scene, name=name) if keeps_camera else Scene(found.scene.system, name), output
    )

    keys = ("collage_error", "contractivity", "bound", "distance")
    figures = {key: getattr(found, key) for key in keys}
    if as_json:
        print_json({"f1": found.f1, **figures, "seconds": found.seconds, "output": output})
        return
    click.echo(f"{printable(output)}: found in {found.seconds:.1f} s")
    print_table([("F1 within 2 pixels", f"{found.f1:.3f}"), *collage_rows(**figures)], "<<")
