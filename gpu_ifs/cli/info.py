"""`gpu-ifs info`: describe a system, as tables or as JSON."""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command
from gpu_ifs.cli.output import moran_rows, print_json, print_table
from gpu_ifs.errors import InputError, located, printable
from gpu_ifs.formats.sources import load
from gpu_ifs.integrators.affine.survey import bare_maps
from gpu_ifs.integrators.registry import survey_of
from gpu_ifs.integrators.survey import Survey
from gpu_ifs.model.affine import IDENTITY, AffineMap, AffineMap3D
from gpu_ifs.model.flame import Flame, finals_of, xaos_row, xform_summary, xforms_of
from gpu_ifs.model.numbers import exact_text, short_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, direction_of, full_maps, is_affine
from gpu_ifs.model.variations import spelled_out
from gpu_ifs.model.xform import Xform

Map = AffineMap | AffineMap3D


@command(
    "info",
    examples="""
    gpu-ifs info fern
    gpu-ifs info "x/3; x/3 + 2/3" --json
    """,
)
@common.source_argument
@common.entry_option
@common.set_option
@common.unsupported_option
@common.dialect_option
@common.json_option
def info_command(
    source: str,
    entry: str | None,
    changes: dict[str, str],
    ignore_unsupported: bool,
    dialect: str,
    as_json: bool,
) -> None:
    """Show a system's maps, contractivity, bounds and dimension.

    SOURCE is a preset, a file or maps as text, as for `render`.
    """
    scene = load(
        source, entry, ignore_unsupported=ignore_unsupported, dialect=dialect
    ).with_settings(changes)
    facts = _system_facts(scene)
    if as_json:
        print_json(facts)
    elif is_affine(scene.system):
        _print_affine(scene, facts)
    else:
        _print_flame(scene, facts)


def _system_facts(scene: Scene) -> dict[str, Any]:
    """Return the JSON value that describes the scene's system."""
    from gpu_ifs.geometry.separation import separation

    system = scene.system
    with located(scene.origin):
        survey = _survey(system)
    rows = zip(xforms_of(system), full_maps(system), system.probabilities, strict=True)
    maps = [
        _map_facts(system, xform, affine) | {"probability": float(probability)}
        for xform, affine, probability in rows
    ]
    finals = [_map_facts(system, final, final.affine) for final in finals_of(system)]
    return {
        "name": scene.name,
        "maps": maps,
        **({"final": finals[0]} if finals else {}),
        **({"later_finals": finals[1:]} if finals[1:] else {}),
        "contractivity": system.contractivity if is_affine(system) else None,
        "bounds": _floats(survey.bounds()),
        "bounded": survey.is_bounded,
        "similarity_dimension": system.similarity_dimension,
        "pieces": separation(system) if is_affine(system) else None,
        "warm_up": survey.warm_up,
    }


def _survey(system: System) -> Survey:
    """Survey the system. An affine flame is tried as plain maps first, which gives exact bounds."""
    if isinstance(system, Flame) and is_affine(system):
        with suppress(InputError):
            return survey_of(bare_maps(system))
    return survey_of(system)


def _map_facts(system: System, xform: Xform, affine: Map) -> dict[str, Any]:
    """Describe one map. `affine` is the xform's affine xform, with z if the system is 3D."""
    is_plain = is_affine(system)
    facts = _affine_facts(affine) | {
        "color": xform.color,
        "contractivity": affine.contractivity if is_plain else None,
        "fixed_point": _floats(affine.fixed_point) if is_plain else None,
    }
    if not isinstance(system, Flame):
        return facts
    return facts | {
        "variations": spelled_out(xform.variations),
        "post": None if xform.post == IDENTITY else _affine_facts(xform.post),
        "opacity": xform.opacity,
        "xaos": xaos_row(xform.xaos, len(system.maps)) if xform.xaos else None,
    }


def _affine_facts(affine: Map) -> dict[str, Any]:
    rows = _homogeneous_rows(affine)
    return {
        "matrix": [_floats(row[:-1]) for row in rows[:-1]],
        "offset": _floats(row[-1] for row in rows[:-1]),
        "homogeneous": list(map(_floats, rows)),
    }


def _homogeneous_rows(affine: Map) -> list[tuple[Fraction, ...]]:
    """Return the rows of the map's homogeneous matrix, which is 3x3, or 4x4 in 3D."""
    rows = (
        affine.rows
        if isinstance(affine, AffineMap3D)
        else ((affine.a, affine.b, affine.e), (affine.c, affine.d, affine.f))
    )
    return [*rows, (*[Fraction(0)] * len(rows), Fraction(1))]


def _floats(values: Iterable[Fraction] | None) -> list[float] | None:
    """Return the values as floats, or None if they are missing or too large for a float."""
    try:
        return None if values is None else [float(value) for value in values]
    except OverflowError:
        return None


def _print_affine(scene: Scene, facts: dict[str, Any]) -> None:
    def brief(value: Fraction) -> str:
        return text if len(text := exact_text(value)) <= 10 else short_text(value)

    def point(values: list[float] | None, between: str = ", ") -> str:
        return between.join(f"{value:.9g}" for value in values) if values else "none"

    axes = ["x", "y", "z", "1"] if isinstance(scene.system, System3D) else ["x", "y", "1"]
    rows: list[tuple[object, ...]] = [("map", "", *axes, "", "p", "contractivity", "fixed point")]
    pairs = zip(full_maps(scene.system), facts["maps"], strict=True)
    for number, (affine, map_facts) in enumerate(pairs, 1):
        figures = (
            f"{map_facts['probability']:.6g}",
            f"{map_facts['contractivity']:.6g}",
            point(map_facts["fixed_point"]),
        )
        for index, row in enumerate(_homogeneous_rows(affine)):
            label, rest = ("", ("",) * 3) if index else (number, figures)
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
    system = scene.system
    assert isinstance(system, Flame)
    pairs = enumerate(zip(xforms_of(system), system.probabilities, strict=True), 1)
    listed = [(str(number), xform, f"{float(p):.6g}") for number, (xform, p) in pairs]
    listed += [("final", final, "") for final in finals_of(system)]
    rows: list[tuple[object, ...]] = [("map", *"abcdef", "p", "then")]
    for label, xform, probability in listed:
        numbers = (f"{float(value):.6g}" for value in xform.affine.coefficients)
        rows.append((label, *numbers, probability, xform_summary(xform)))
    click.echo(f"{printable(scene.name)}, a flame: x' = ax + by + e, y' = cx + dy + f, with y up\n")
    print_table(rows, ">" * 8 + "<")
    if system.layers:
        click.echo(f"\nthese are the maps of the first of {len(system.layers) + 1} layers")
    if direction := direction_of(system):
        click.echo(
            "\nit is 3D, and seen from yaw {:.6g}, pitch {:.6g}".format(*map(float, direction))
        )
    left, bottom, right, top = (f"{side:.6g}" for side in facts["bounds"])
    click.echo(f"\nmost of the mass is in x {left} to {right}, y {bottom} to {top}")
