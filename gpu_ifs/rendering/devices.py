"""Opens a back end, by name or by choice, once it has passed a known-answer render."""

from gpu_ifs.backends.base import Backend, UnavailableError
from gpu_ifs.backends.gpu import probe
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.errors import InputError, MachineError, quoted, suggestion, warn
from gpu_ifs.model.numbers import whole
from gpu_ifs.rendering.self_test import find_fault

_proven: set[tuple[str, str]] = set()


def checked_backend(name: str) -> str:
    if name not in (known := ("auto", *BACKENDS)):
        hint = suggestion(str(name), known) or f"; choose from {', '.join(known)}"
        hint = "; for a GPU, choose cuda or gl" if str(name).lower() == "gpu" else hint
        raise InputError(f"no back end is named {quoted(name)}{hint}")
    return name


def checked_threads(value: object) -> int | None:
    return None if value is None else whole(value, "threads", 1, 1024)


def open_backend(name: str, threads: int | None = None) -> Backend:
    """Open a back end by name, or for "auto" the first that works."""
    if name == "auto":
        return _first_that_works(threads)
    return _proved(BACKENDS[checked_backend(name)].open(threads))


def _first_that_works(threads: int | None) -> Backend:
    problems: list[UnavailableError] = []
    for name in BACKENDS:
        try:
            backend = _proved(_candidate(name, threads))
        except UnavailableError as error:
            problems.append(error)
            continue
        for problem in problems:
            if problem.device_present:
                warn(f"using {name}, because {problem}")
        return backend
    raise problems[-1]


def _candidate(name: str, threads: int | None) -> Backend:
    """Open a back end for `auto`, which passes over those that are absent or only emulated."""
    if reason := BACKENDS[name].why_absent():
        raise UnavailableError(name, reason)
    backend = BACKENDS[name].open(threads)
    if probe.is_software(backend.device):
        backend.close()
        raise UnavailableError(name, probe.ONLY_SOFTWARE)
    return backend


def _proved(backend: Backend) -> Backend:
    """Return the back end if it passes the self-test, which each device takes once in a process."""
    if (backend.name, backend.device) in _proven:
        return backend
    try:
        fault = find_fault(backend)
    except MachineError as error:
        fault = str(error)
    if fault:
        backend.close()
        reason = f"{backend.device} fails the test render: {fault}"
        remedy = BACKENDS[backend.name].remedy
        raise UnavailableError(backend.name, reason, remedy, device_present=True)
    _proven.add((backend.name, backend.device))
    return backend
