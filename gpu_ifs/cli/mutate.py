"""`gpu-ifs mutate`: make variants of one scene, or crosses of two."""

from dataclasses import replace
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.brood import Brood, brood_options
from gpu_ifs.cli.help import command, option
from gpu_ifs.errors import InputError, located
from gpu_ifs.files import expanded
from gpu_ifs.formats.entry import pick
from gpu_ifs.formats.sources import read_entries
from gpu_ifs.formats.text import name_of
from gpu_ifs.model.system import seen_from


@command(
    "mutate",
    examples="""
    gpu-ifs mutate fern --count 4 --seed 1 -o ferns.png
    gpu-ifs mutate bloom --count 3 --amount 0.6 -o blooms.flame
    # Cross two entries of one file.
    gpu-ifs mutate blooms.flame --entry 1 --entry 3 -o cross.toml
    """,
)
@common.source_argument
@click.argument("other", type=expanded, required=False)
@option(
    "Source",
    "--entry",
    "entries",
    metavar="NAME|N",
    multiple=True,
    help="The entry of SOURCE, by name or by number from 1. A second one is that of OTHER, or "
    "with no OTHER a second parent from SOURCE.",
)
@option(
    "Source",
    "--amount",
    metavar="A",
    help="How far to move from SOURCE: from 0, which copies it, to 1.  [default: 0.3]",
)
@common.set_option
@common.unsupported_option
@common.dialect_option
@brood_options
@common.direction_options
def mutate_command(
    source: str,
    other: str | None,
    entries: tuple[str | None, ...],
    amount: str | None,
    changes: dict[str, str],
    seed: str | None,
    **options: Any,
) -> None:
    """Make variants of a scene, or crosses of two.

    SOURCE and OTHER are presets, files or maps as text, as for `render`. A child has the palette
    and the settings of SOURCE, which --set changes first. A cross takes some maps from OTHER.
    """
    from gpu_ifs.breeding.api import DEFAULT_AMOUNT, chosen_seed, mutants

    if entries[2:]:
        raise InputError("give --entry at most twice: once for each parent")
    sources = [source, other or source] if other or entries[1:] else [source]
    reading = options.pop("ignore_unsupported"), options.pop("dialect")
    direction = options.pop("yaw"), options.pop("pitch")
    brood, chosen = Brood(options, *sources), chosen_seed(seed)
    # A pipe can be read only once.
    found = {each: read_entries(each, *reading) for each in dict.fromkeys(sources)}
    parents = []
    for name, entry in zip(sources, (*entries, None, None), strict=False):
        with located(name_of(name)):
            picked = pick(found[name], entry)
        parents.append(picked.build())
    first = parents[0].with_settings(changes)
    first = replace(first, system=seen_from(first.system, *direction))
    second = parents[1] if parents[1:] else None
    brood.write(
        mutants(first, second, chosen, DEFAULT_AMOUNT if amount is None else amount), chosen
    )
