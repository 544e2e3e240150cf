"""`gpu-ifs devices`: report which back ends work on this machine."""

from contextlib import closing
from typing import Any

from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.backends.gpu.probe import is_software
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.cli import common
from gpu_ifs.cli.help import command
from gpu_ifs.cli.output import print_json, print_table
from gpu_ifs.rendering.devices import open_backend


@command(
    "devices",
    examples="""
    gpu-ifs devices
    """,
)
@common.json_option
def devices_command(as_json: bool) -> None:
    """Show each back end's device, or why it is unavailable.

    A back end counts as available once it has passed a test render with a known answer.
    """
    with closing(open_backend("auto")) as backend:
        default = backend.name
    found: list[dict[str, Any]] = [
        _backend_facts(name) | {"default": name == default} for name in BACKENDS
    ]
    if as_json:
        print_json(found)
        return
    rows = []
    for each in found:
        state = each["device"] or f"unavailable: {each['reason']}"
        if each["backend"] == "gl" and is_software(each["device"] or ""):
            state += "  [software, so auto does not choose it]"
        rows.append((each["backend"], state + ("  [default]" if each["default"] else "")))
        if each["remedy"]:
            rows.append(("", f"to fix this: {each['remedy']}"))
    print_table(rows, "<<")


def _backend_facts(name: str) -> dict[str, Any]:
    facts = {"backend": name, "available": False, "device": None, "reason": None, "remedy": None}
    try:
        with closing(open_backend(name)) as backend:
            return facts | {"available": True, "device": backend.device}
    except UnavailableError as error:
        return facts | {"reason": error.reason, "remedy": error.remedy}
