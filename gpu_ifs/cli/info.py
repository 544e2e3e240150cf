"""`gpu-ifs info`."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.errors import located, printable
from gpu_ifs.formats.sources import load
from gpu_ifs.model.numbers import exact_text, short_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.plan.bounds import bounds
from gpu_ifs.plan.survey import survey


@click.command("info")
@common.source_argument
@common.entry_option
@common.json_option
def info_command(source: str, entry: str | None, as_json: bool) -> None:
    """Show a system's maps, contractivity, bounds and dimension."""
    scene = load(source, entry)
    facts = _facts(scene)
    if as_json:
        common.print_json(facts)
    else:
        _print_facts(scene, facts)


def _facts(scene: Scene) -> dict[str, Any]:
    system = scene.system
    with located(scene.origin):
        surveyed = survey(system)
    maps = [
        {
            "matrix": [_floats((each.a, each.b)), _floats((each.c, each.d))],
            "offset": _floats((each.e, each.f)),
            "probability": float(chance),
            "color": color,
            "contractivity": each.contractivity,
            "fixed_point": _floats(each.fixed_point),
        }
        for each, chance, color in zip(
            system.maps, system.probabilities, system.colors, strict=True
        )
    ]
    return {
        "name": scene.name,
        "maps": maps,
        "contractivity": system.contractivity,
        "bounds": _floats(bounds(surveyed)),
        "bounded": surveyed.hull is not None,
        "similarity_dimension": system.similarity_dimension,
        "warm_up": surveyed.warm_up,
    }


def _floats(values: Iterable[Fraction] | None) -> list[float] | None:
    try:
        return None if values is None else [float(value) for value in values]
    except OverflowError:
        return None


def _print_facts(scene: Scene, facts: dict[str, Any]) -> None:
    def brief(value: Fraction) -> str:
        return text if len(text := exact_text(value)) <= 10 else short_text(value)

    def point(values: list[float] | None, between: str = ", ") -> str:
        return between.join(f"{value:.9g}" for value in values) if values else "none"

    rows: list[tuple[object, ...]] = [("map", *"abcdef", "p", "contractivity", "fixed point")]
    for number, (each, told) in enumerate(zip(scene.system.maps, facts["maps"], strict=True), 1):
        figures = f"{told['probability']:.6g}", f"{told['contractivity']:.6g}"
        rows.append((number, *map(brief, each.coefficients), *figures, point(told["fixed_point"])))
    click.echo(f"{printable(scene.name)}: x' = ax + by + e, y' = cx + dy + f\n")
    common.print_table(rows, ">" * 9 + "<")

    box, dimension = facts["bounds"] or [], facts["similarity_dimension"]
    extent = f"x {point(box[::2], ' to ')}, y {point(box[1::2], ' to ')}"
    on_average = " (it contracts on average)" if facts["contractivity"] >= 1 else ""
    undefined = "none: not every map is a contracting similarity"
    summary = [
        ("contractivity", f"{facts['contractivity']:.6g}{on_average}"),
        ("bounds", extent if facts["bounded"] else f"none found; most of the mass is in {extent}"),
        ("similarity dimension", undefined if dimension is None else f"{dimension:.6f}"),
        ("warm-up", f"{facts['warm_up']} steps"),
    ]
    click.echo()
    common.print_table(summary, "<<")
