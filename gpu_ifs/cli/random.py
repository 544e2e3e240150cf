"""`gpu-ifs random`: make random flames or affine systems."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from gpu_ifs.cli import common
from gpu_ifs.cli.brood import Brood, brood_options
from gpu_ifs.cli.help import command, option
from gpu_ifs.model.camera import DEFAULT_SIZE
from gpu_ifs.model.scene import Scene


@command(
    "random",
    examples="""
    gpu-ifs random -o new.flame
    gpu-ifs random --count 4 --seed 7 --variations julian,bubble -o sheet.png
    gpu-ifs random --affine --count 3 -o systems/%02d.toml
    """,
)
@option("Source", "--affine", is_flag=True, help="Make affine systems instead of flames.")
@option(
    "Source",
    "--variations",
    metavar="A,B",
    multiple=True,
    help="Use only these variations. See `gpu-ifs variations`.",
)
@common.set_option
@brood_options
def random_command(
    affine: bool,
    variations: tuple[str, ...],
    changes: dict[str, str],
    seed: str | None,
    **options: Any,
) -> None:
    """Make random flames or affine systems.

    Each has its own frame, palette and exposure. A seed's series does not depend on --count, so
    the same seed gives a contact sheet and the pack that it shows.
    """
    from gpu_ifs.breeding.api import chosen_seed, random_scenes

    brood, chosen = Brood(options), chosen_seed(seed)
    series = random_scenes(chosen, affine, ",".join(variations) if variations else None)
    brood.write((_shaped(each, brood).with_settings(changes) for each in series), chosen)


def _shaped(scene: Scene, brood: Brood) -> Scene:
    """Widen the view of an upright picture, so that it holds all that a square one would."""
    width, height = brood.size or DEFAULT_SIZE
    if width < height:
        scene = replace(scene, camera=scene.camera.adjusted(zoom=Fraction(width, height)))
    if brood.is_sheet:  # A thumbnail shows a full picture, which must have the thumbnail's shape.
        factor = max(max(DEFAULT_SIZE) // max(width, height), 1)
        scene = replace(scene, size=(width * factor, height * factor))
    return scene
