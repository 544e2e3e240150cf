"""`gpu-ifs convert`: write a system in another file format."""

from dataclasses import replace

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command, option
from gpu_ifs.errors import located, shortened, warn
from gpu_ifs.formats.entry import pick
from gpu_ifs.formats.sources import read_entries
from gpu_ifs.formats.text import name_of
from gpu_ifs.rendering.saving import save


@command(
    "convert",
    examples="""
    gpu-ifs convert fern -o fern.toml
    gpu-ifs convert bloom -o bloom.flame
    gpu-ifs convert sierpinski --power 2 -o nine-maps.toml
    """,
)
@common.source_argument
@common.output_option("The file to write: .toml, .flame, .ifs, .csv, .tsv or .txt.", required=True)
@common.entry_option
@common.set_option
@common.unsupported_option
@common.dialect_option
@option(
    "Output",
    "--power",
    metavar="K",
    help="Write every composition of K maps. That system has the same attractor.",
)
def convert_command(
    source: str,
    output: str,
    entry: str | None,
    changes: dict[str, str],
    ignore_unsupported: bool,
    dialect: str,
    power: int | None,
) -> None:
    """Write a system in another format.

    SOURCE is a preset, a file or maps as text, as for `render`.

    Only a .toml file keeps everything. A .flame file keeps the maps, the colours and the camera.
    The other formats keep only the maps.
    """
    found = read_entries(source, ignore_unsupported, dialect)  # A pipe can be read only once.
    with located(name_of(source)):
        chosen = pick(found, entry)
    scene = chosen.build().with_settings(changes)
    common.refuse_to_overwrite(output, source)
    if power is not None:
        scene = replace(scene, system=scene.system.power(power))
    save(scene, output)
    if entry is None and len(found) > 1:
        name = shortened(scene.name)
        warn(
            f"{name_of(source)} has {len(found)} entries, and only {name} was written; see --entry"
        )
