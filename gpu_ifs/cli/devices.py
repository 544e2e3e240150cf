"""`gpu-ifs devices`: report this machine's GPUs, and which back ends work."""

from contextlib import closing
from typing import Any

import click

from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.backends.gpu import windows
from gpu_ifs.backends.gpu.probe import is_software
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.cli import common
from gpu_ifs.cli.help import command
from gpu_ifs.cli.output import print_json, print_table
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.gpus import Gpu, list_gpus
from gpu_ifs.rendering.speed import is_known_to_be_slower


@command(
    "devices",
    examples="""
    gpu-ifs devices
    """,
)
@common.json_option
def devices_command(as_json: bool) -> None:
    """List the GPUs, and show which back ends work.

    A back end counts as available once it has passed a test render with a known answer. Give a
    GPU's number, or part of its name, to `--device`.
    """
    with closing(open_backend("auto")) as backend:
        default = backend.name
    gpus = list_gpus()
    found: list[dict[str, Any]] = [
        _backend_facts(name) | {"default": name == default, "gpus": _gpu_facts(name, gpus)}
        for name in BACKENDS
    ]
    if as_json:
        print_json(found)
        return
    rows = []
    for each in found:
        state = each["device"] or f"unavailable: {each['reason']}"
        if each["backend"] == "gl" and is_software(each["device"] or ""):
            state += "  [software, so auto does not choose it]"
        elif each["gpus"] and is_known_to_be_slower(each["backend"], each["device"]):
            state += "  [slower than cpu, so auto does not choose it]"
        rows.append((each["backend"], state + ("  [default]" if each["default"] else "")))
        if each["remedy"]:
            rows.append(("", f"to fix this: {each['remedy']}"))
    print_table(rows, "<<")
    if gpus:
        click.echo()
        print_table([("--device", "name", "kind", "back ends"), *map(_gpu_row, gpus)], "<<<<")
    if any(not gpu.adapters for gpu in gpus):
        click.echo(f"\nOpenGL reaches one GPU at a time. For another, {windows.how_to_choose()}.")


def _backend_facts(name: str) -> dict[str, Any]:
    facts = {"backend": name, "available": False, "device": None, "reason": None, "remedy": None}
    try:
        with closing(open_backend(name)) as backend:
            return facts | {"available": True, "device": backend.device}
    except UnavailableError as error:
        return facts | {"reason": error.reason, "remedy": error.remedy}


def _gpu_facts(backend: str, gpus: list[Gpu]) -> list[dict[str, Any]]:
    return [
        {"number": gpu.number, "name": gpu.adapters[backend].name, "kind": _kind(gpu)}
        for gpu in gpus
        if backend in gpu.adapters
    ]


def _gpu_row(gpu: Gpu) -> tuple[object, ...]:
    return gpu.number, gpu.name, _kind(gpu), ", ".join(gpu.adapters) or "none"


def _kind(gpu: Gpu) -> str:
    return "software" if is_software(gpu.name) else "discrete" if gpu.is_discrete else "integrated"
