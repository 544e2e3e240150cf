"""Numbers this machine's GPUs, and finds the one that `--device` names.

A card that both CUDA and OpenGL reach has one number. CUDA's come first, with CUDA's own numbers.
"""

from dataclasses import dataclass, field

from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.backends.gpu import forks, probe, windows
from gpu_ifs.backends.gpu.adapters import Adapter, looks_discrete, plain_name
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.errors import InputError, quoted

DeviceName = int | str  # A GPU's number, or part of its name.

_MAX_NUMBER = 99  # A larger one, such as 4090, is part of a name.


@dataclass(frozen=True)
class Gpu:
    """One GPU, or a software renderer, and how each back end that reaches it lists it."""

    number: int
    name: str
    is_discrete: bool
    adapters: dict[str, Adapter] = field(default_factory=dict)


def checked_device(value: object) -> DeviceName | None:
    if value is None:
        return None
    is_number = hasattr(value, "__index__") and not isinstance(value, bool)
    if not (is_number or isinstance(value, str)) or not plain_name(text := str(value).strip()):
        raise InputError(f"device must be a GPU's number or part of its name, not {quoted(value)}")
    is_short = text.isdecimal() and len(text) <= len(str(_MAX_NUMBER))
    return int(text) if is_short else text


def list_gpus(up_to: int | None = None) -> list[Gpu]:
    """Return every GPU. With `up_to`, no further driver is started once that number is found."""
    gpus: list[Gpu] = []
    for backend in BACKENDS:
        for adapter in _adapters_of(backend):
            twins = (gpu for gpu in gpus if _model(gpu.name) == _model(adapter.name))
            gpu = next((each for each in twins if backend not in each.adapters), None)
            if gpu is None:
                gpus.append(gpu := Gpu(len(gpus), adapter.name, adapter.is_discrete))
            gpu.adapters[backend] = adapter
        if up_to is not None and up_to < len(gpus):
            return gpus
    for name in windows.display_adapters():
        if not any(_model(gpu.name).startswith(_model(name)) for gpu in gpus):
            gpus.append(Gpu(len(gpus), name, looks_discrete(name)))
    return gpus


def find_gpu(device: DeviceName, backend: str) -> Gpu:
    """Return the GPU that `device` names, or raise InputError with the list of them all.

    Its adapters include `backend`'s, if that reaches it.
    """
    if isinstance(device, int):
        found = list_gpus(up_to=device)[device : device + 1]
        if found and backend in found[0].adapters:
            return found[0]
    gpus = list_gpus()
    found = _matches(device, gpus)
    if len(found) == 1:
        return found[0]
    if isinstance(device, int):
        problem = f"there is no GPU {device}"
    elif found:
        problem = f"{len(found)} GPUs have {quoted(device)} in their names, so give a number"
    else:
        problem = f"no GPU has {quoted(device)} in its name"
    listed = "; ".join(f"{gpu.number}: {gpu.name}" for gpu in gpus)
    known = f"The GPUs are {listed}" if gpus else "None was found; `gpu-ifs devices` says why"
    raise InputError(f"{problem}. {known}")


def _matches(device: DeviceName, gpus: list[Gpu]) -> list[Gpu]:
    if isinstance(device, int):
        return gpus[device : device + 1]
    wanted = plain_name(device)

    def has_it(gpu: Gpu) -> bool:
        names = gpu.name, *(each.name for each in gpu.adapters.values())
        return any(wanted in plain_name(name) for name in names)

    # A whole name wins, or "GeForce RTX 3060" could not be told from "GeForce RTX 3060 Ti".
    return [gpu for gpu in gpus if _model(gpu.name) == _model(device)] or list(filter(has_it, gpus))


def _adapters_of(backend: str) -> list[Adapter]:
    """Return a back end's GPUs in the order of their numbers, with any software renderer last."""
    spec = BACKENDS[backend]
    if not spec.lister or (spec.why_absent() and not spec.lists_software):
        return []
    try:
        found = list(spec.adapters())
    except UnavailableError:
        if forks.is_inherited(backend):  # The other GPUs would get wrong numbers.
            raise
        return []
    # Mesa offers its software renderer again for each card that it has no driver for.
    software = [each for each in found if probe.is_software(each.name)]
    hardware = [each for each in found if each not in software]
    if spec.lists_software:
        hardware.sort(key=lambda each: not each.is_discrete)
    return hardware + software[:1]


def _model(name: str) -> str:
    """Return the part of a name that all APIs agree on. OpenGL adds the like of "/PCIe/SSE2"."""
    return plain_name(name).partition("/")[0].removeprefix("nvidia ")
