"""Opens a back end, by name or by choice, once it has drawn a tiny picture with a known answer."""

from typing import Any, cast

from gpu_ifs.backends.base import Backend, UnavailableError
from gpu_ifs.backends.gpu import forks, probe, windows
from gpu_ifs.backends.gpu.adapters import Adapter, is_plainly_fast, looks_discrete
from gpu_ifs.backends.records import FlameTables, Tables
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.errors import DeviceError, InputError, MachineError, quoted, suggestion, warn_of
from gpu_ifs.model.numbers import checked_int
from gpu_ifs.rendering.gpus import DeviceName, checked_device, find_gpu
from gpu_ifs.rendering.self_test import find_fault

SLOWER = "it was measured to be clearly slower than cpu"

_proven: set[tuple[object, ...]] = set()  # Each device takes each self-test once in a process.


def checked_backend(name: str) -> str:
    if name not in (known := ("auto", *BACKENDS)):
        hint = suggestion(str(name), known) or f"; choose from {', '.join(known)}"
        hint = "; for a GPU, choose cuda or gl" if str(name).lower() == "gpu" else hint
        raise InputError(f"no back end is named {quoted(name)}{hint}")
    return name


def checked_threads(value: object) -> int | None:
    return None if value is None else checked_int(value, "threads", 1, 1024)


def checked_device_for(backend: str, value: object) -> DeviceName | None:
    device = checked_device(value)
    if device is not None and checked_backend(backend) != "auto" and not BACKENDS[backend].lister:
        raise InputError(f"device chooses a GPU, and the {backend} back end uses none")
    return device


def open_backend(
    name: str, threads: int | None = None, device: object = None, after: str | None = None
) -> Backend:
    """Open a back end by name, or for "auto" the first that works, of those that follow `after`."""
    wanted = checked_device_for(checked_backend(name), device)
    if name != "auto":
        if wanted is None:
            return _proved(name, threads, None)
        BACKENDS[name].default_adapter()  # A back end with no GPU at all says why.
        return _proved(name, threads, _adapter_on(name, wanted))
    names = list(BACKENDS)[list(BACKENDS).index(after) + 1 if after else 0 :]
    if wanted is not None:  # The user asked for this GPU, so the CPU is no stand-in for it.
        names = [each for each in names if BACKENDS[each].lister]
    problems: list[UnavailableError] = []
    for each in names:
        if BACKENDS[each].lister and any(problem.reason == forks.REASON for problem in problems):
            continue  # Another API would reach the same card.
        try:
            if wanted is None:
                backend = _candidate(each, threads)
            else:
                backend = _proved(each, threads, _adapter_on(each, wanted))
        except UnavailableError as error:
            problems.append(error)
            continue
        for problem in problems:
            if problem.device_present:
                warn_of(problem, f"using {each}, because ")
        return backend
    present = [problem for problem in problems if problem.device_present]
    raise (present or problems or [UnavailableError("auto", "no other back end is left")])[-1]


def testing_flames(backend: Backend) -> Backend:
    """Return the back end, such that it takes the flame self-test before its first flame.

    That test compiles a kernel, which a picture that is no flame should not wait for.
    """
    return cast(Backend, _TestingFlames(backend))


class _TestingFlames:
    """Stands in for a back end."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def compile(self, tables: Tables) -> None:
        backend = self._backend
        key = "flame", backend.name, backend.device
        if isinstance(tables, FlameTables) and key not in _proven:
            if fault := find_fault(backend, "flame"):
                spec = BACKENDS[backend.name]
                kind = DeviceError if spec.lister else MachineError  # No back end follows the CPU.
                raise kind(f"{backend.device} fails the test flame: {fault}; {spec.remedy}")
            _proven.add(key)
        backend.compile(tables)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._backend, name)


def _adapter_on(name: str, device: DeviceName) -> Adapter:
    gpu = find_gpu(device, name)
    if name in gpu.adapters:
        return gpu.adapters[name]
    if not BACKENDS[name].why_absent():
        BACKENDS[name].default_adapter()  # It may lack only a library, and then says so.
    remedy = " or ".join(f"use --backend {each}" for each in gpu.adapters)
    if name == "gl" and windows.display_adapters():
        remedy = " or ".join(filter(None, (remedy, windows.how_to_choose())))
    reason = f"it does not reach GPU {gpu.number}, {gpu.name}"
    raise UnavailableError(name, reason, remedy)


def _candidate(name: str, threads: int | None) -> Backend:
    """Open a back end for `auto`, which passes over GPUs that are absent, emulated or slow."""
    spec = BACKENDS[name]
    if reason := spec.why_absent():
        raise UnavailableError(name, reason)
    if not spec.lister:
        return _proved(name, threads, None)
    adapter = spec.default_adapter()
    if probe.is_software(adapter.name):
        raise UnavailableError(name, probe.ONLY_SOFTWARE)
    if is_plainly_fast(adapter):
        return _proved(name, threads, adapter)
    return _unless_slow(name, threads, adapter)


def _unless_slow(name: str, threads: int | None, adapter: Adapter) -> Backend:
    from gpu_ifs.rendering import speed

    if not adapter.is_discrete and (
        better := next(filter(looks_discrete, windows.display_adapters()), None)
    ):
        warn_of(MachineError(f"OpenGL is not on {better}; {windows.how_to_choose()}"))
    reason, remedy = f"{adapter.name}: {SLOWER}", f"--backend {name} uses it all the same"
    if speed.is_known_to_be_slower(name, adapter.name):
        raise UnavailableError(name, reason, remedy)
    backend, is_kept = _proved(name, threads, adapter), False
    try:
        is_kept = not speed.proves_slower(backend)
    except DeviceError as error:
        raise _failed(backend, error) from error
    finally:
        if not is_kept:
            backend.close()
    if not is_kept:  # Only the run that measured it warns.
        raise UnavailableError(name, reason, remedy, device_present=True)
    return backend


def _proved(name: str, threads: int | None, adapter: Adapter | None) -> Backend:
    """Open a back end, and return it if it passes the affine self-test."""
    spec = BACKENDS[name]
    adapter = adapter or (spec.default_adapter() if spec.lister else None)
    backend = spec.open(threads, adapter)
    if (key := (name, backend.device, adapter)) in _proven:
        return backend
    try:
        fault: object = find_fault(backend)
    except MachineError as error:
        fault = error
    if fault:
        backend.close()
        raise _failed(backend, fault)
    _proven.add(key)
    return backend


def _failed(backend: Backend, fault: object) -> UnavailableError:
    cause, newline, log = str(fault).partition("\n")
    reason = f"{backend.device} fails the test render: {cause}"
    error = UnavailableError(backend.name, reason, BACKENDS[backend.name].remedy, True)
    error.args = (f"{error}{newline}{log}",)
    return error
