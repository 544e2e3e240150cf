"""`gpu-ifs info`."""

from fractions import Fraction
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.info_facts import facts_of, homogeneous
from gpu_ifs.cli.output import print_json, print_table
from gpu_ifs.cli.reports import moran_rows
from gpu_ifs.errors import printable
from gpu_ifs.formats.sources import load
from gpu_ifs.model.flame import (
    final_of,
    xform_summary,
    xforms_of,
)
from gpu_ifs.model.numbers import exact_text, short_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System3D, full_maps, is_affine


@click.command("info")
@common.source_argument
@common.entry_option
@common.unsupported_option
@common.json_option
def info_command(source: str, entry: str | None, ignore_unsupported: bool, as_json: bool) -> None:
    """Show a system's maps, contractivity, bounds and dimension."""
    scene = load(source, entry, ignore_unsupported=ignore_unsupported)
    facts = facts_of(scene)
    if as_json:
        print_json(facts)
    elif is_affine(scene.system):
        _print_affine(scene, facts)
    else:
        _print_flame(scene, facts)


def _print_affine(scene: Scene, facts: dict[str, Any]) -> None:
    def brief(value: Fraction) -> str:
        return text if len(text := exact_text(value)) <= 10 else short_text(value)

    def point(values: list[float] | None, between: str = ", ") -> str:
        return between.join(f"{value:.9g}" for value in values) if values else "none"

    axes = ["x", "y", "z", "1"] if isinstance(scene.system, System3D) else ["x", "y", "1"]
    rows: list[tuple[object, ...]] = [("map", "", *axes, "", "p", "contractivity", "fixed point")]
    for number, (each, told) in enumerate(
        zip(full_maps(scene.system), facts["maps"], strict=True), 1
    ):
        figures = (
            f"{told['probability']:.6g}",
            f"{told['contractivity']:.6g}",
            point(told["fixed_point"]),
        )
        for place, row in enumerate(homogeneous(each)):
            label, rest = ("", ("",) * 3) if place else (number, figures)
            rows.append((label, "|", *map(brief, row), "|", *rest))
        rows.append(("",) * len(rows[0]))
    click.echo(
        f"{printable(scene.name)}: each map's matrix acts on the column ({', '.join(axes)})\n"
    )
    print_table(rows[:-1], ">" * (len(axes) + 5) + "<")

    box = facts["bounds"] or []
    extent = f"x {point(box[::2], ' to ')}, y {point(box[1::2], ' to ')}"
    on_average = " (it contracts on average)" if facts["contractivity"] >= 1 else ""
    extent += ", as it is seen" if isinstance(scene.system, System3D) else ""
    summary = [
        ("contractivity", f"{facts['contractivity']:.6g}{on_average}"),
        ("bounds", extent if facts["bounded"] else f"none found; most of the mass is in {extent}"),
        *moran_rows(facts["similarity_dimension"], facts["pieces"]),
        ("warm-up", f"{facts['warm_up']} steps"),
    ]
    click.echo()
    print_table(summary, "<<")


def _print_flame(scene: Scene, facts: dict[str, Any]) -> None:
    system, final = scene.system, final_of(scene.system)
    numbered = zip(
        range(1, len(system.maps) + 1), xforms_of(system), system.probabilities, strict=True
    )
    listed = [(str(number), part, f"{float(chance):.6g}") for number, part, chance in numbered]
    rows: list[tuple[object, ...]] = [("map", *"abcdef", "p", "then")]
    for label, part, chance in [*listed, *([("final", final, "")] if final else [])]:
        numbers = (f"{float(value):.6g}" for value in part.affine.coefficients)
        rows.append((label, *numbers, chance, xform_summary(part)))
    click.echo(f"{printable(scene.name)}, a flame: x' = ax + by + e, y' = cx + dy + f, with y up\n")
    print_table(rows, ">" * 8 + "<")
    left, bottom, right, top = (f"{side:.6g}" for side in facts["bounds"])
    click.echo(f"\nmost of the mass is in x {left} to {right}, y {bottom} to {top}")
