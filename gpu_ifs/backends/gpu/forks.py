"""Keeps a forked child away from a driver that its parent has started.

A fork copies the driver's state but not its threads, so the child would wait for them for ever.
"""

import os

from gpu_ifs.backends.base import UnavailableError

REASON = "this process was forked after its parent had opened the GPU"
_REMEDY = 'start processes with spawn, as multiprocessing.get_context("spawn") does'

_FIRST_PROCESS = os.getpid()
_owners: dict[str, int] = {}  # The process that started each back end's driver.


def claim(backend: str) -> None:
    """Note that this process uses a back end's driver, or raise if an ancestor started it."""
    if _owners.setdefault(backend, os.getpid()) != os.getpid():
        raise error(backend)


def error(backend: str) -> UnavailableError:
    return UnavailableError(backend, REASON, _REMEDY, device_present=True)


def note_refusal(backend: str) -> None:
    """Note that a driver would not start. In a fork, other code in the parent had started it."""
    if os.getpid() != _FIRST_PROCESS:
        _owners.setdefault(backend, _FIRST_PROCESS)


def is_inherited(backend: str) -> bool:
    return _owners.get(backend, os.getpid()) != os.getpid()
