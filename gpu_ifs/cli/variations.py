"""`gpu-ifs variations`: list the variations that a flame can use."""

from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command
from gpu_ifs.cli.output import print_json, print_table
from gpu_ifs.errors import InputError, quoted, suggestion
from gpu_ifs.model.catalogue import VariationSpec, find_key, variation_specs


@command(
    "variations",
    examples="""
    gpu-ifs variations
    gpu-ifs variations julian
    gpu-ifs variations --json
    """,
)
@click.argument("name", required=False)
@common.json_option
def variations_command(name: str | None, as_json: bool) -> None:
    """List a flame's variations, or describe one.

    NAME may be in any letter case, or be another program's name. Any variation can also run before
    or after the others, as pre_NAME or post_NAME.
    """
    every = sorted(variation_specs().values(), key=lambda spec: spec.name.lower())
    specs = every if name is None else [_named(name)]
    if as_json:
        print_json([_facts(spec) for spec in specs])
    elif name is None:
        print_table([(spec.name, spec.summary) for spec in specs], "<<")
    else:
        _describe(specs[0])


def _named(name: str) -> VariationSpec:
    if key := find_key(name):
        return key.spec
    hint = suggestion(name, variation_specs()) or "; `gpu-ifs variations` lists them"
    raise InputError(f"no variation is named {quoted(name)}{hint}")


def _facts(spec: VariationSpec) -> dict[str, Any]:
    return {"name": spec.name, "parameters": spec.parameters, "summary": spec.summary}


def _describe(spec: VariationSpec) -> None:
    click.echo(f"{spec.name}: {spec.summary}\nprograms: {', '.join(spec.programs)}")
    if names := [alias for alias, ours in spec.aliases.items() if ours.endswith(spec.name)]:
        click.echo(f"other names: {', '.join(names)}")
    columns = {it: spec.defaults_in(it) for it in spec.programs}
    columns = {"default": spec.parameters} | {
        it: values for it, values in columns.items() if values != spec.parameters
    }
    rows = [(it, *(f"{each[it]:g}" for each in columns.values())) for it in spec.parameters]
    if rows:
        click.echo()
        print_table([("parameter", *columns), *rows], "<" + ">" * len(columns))
