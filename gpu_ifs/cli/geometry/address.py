"""`gpu-ifs address`: go from an address to its point, or back."""

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command, option
from gpu_ifs.cli.output import print_json
from gpu_ifs.errors import InputError
from gpu_ifs.formats.sources import load
from gpu_ifs.geometry.addresses import (
    MAX_ADDRESS_LENGTH,
    coordinates,
    nearest_address,
    point_at,
    written,
)
from gpu_ifs.geometry.attractor import attractor_of
from gpu_ifs.model.numbers import checked_int, exact_text

_MAX_FRACTION_LENGTH = 24  # A fraction with more characters is printed as a decimal.


@command(
    "address",
    examples="""
    gpu-ifs address cantor "(12)"
    gpu-ifs address fern --point 1,5 --length 8
    """,
)
@common.source_argument
@click.argument("address", required=False)
@common.entry_option
@common.set_option
@option(
    "Source",
    "--point",
    metavar="X,Y",
    help="Find an address of the attractor's point that is nearest to this one.",
)
@option(
    "Output",
    "--length",
    metavar="N",
    default="16",
    help="How many symbols of that address to print.  [default: 16]",
)
@common.json_option
def address_command(
    source: str,
    address: str | None,
    entry: str | None,
    changes: dict[str, str],
    point: str | None,
    length: str,
    as_json: bool,
) -> None:
    """Find the point at an address, or an address of a point.

    SOURCE is a preset, a file or maps as text, as for `render`.

    ADDRESS is a list of map numbers, which count from 1. The point at 123... lies in
    f1(f2(f3(...))). The part in brackets repeats for ever, as in "12(3)". With no brackets, the
    whole address repeats. With ten maps or more, put dots between the numbers, as in "10.2.(7)".
    """
    if (address is None) == (point is None):
        raise InputError("give either an ADDRESS or --point, but not both")
    scene = load(source, entry).with_settings(changes)
    facts: dict[str, object]
    if address is not None:
        exact = point_at(scene, address)
        facts = {"point": list(map(float, exact)), "exact": list(map(exact_text, exact))}
        is_brief = all(len(exact_text(each)) <= _MAX_FRACTION_LENGTH for each in exact)
        text = ", ".join(exact_text(each) if is_brief else f"{float(each):.15g}" for each in exact)
    else:
        attractor = attractor_of(scene, "an address")
        wanted = coordinates(point or "", len(attractor.center))
        count = checked_int(length, "length", 1, MAX_ADDRESS_LENGTH)
        symbols, distance = nearest_address(attractor, wanted, count)
        facts = {"address": symbols, "distance": distance}
        text = written(symbols, len(scene.system.maps))
        if distance > 1e-9 * attractor.radius:
            text += f"  (the attractor's nearest point, {distance:.3g} away)"
    if as_json:
        print_json(facts)
    else:
        click.echo(text)
