"""Keeps a back end open, and under `auto` goes on with the next one when its device fails."""

import os
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from gpu_ifs.backends.base import Backend
from gpu_ifs.backends.gpu import forks
from gpu_ifs.errors import DeviceError, InputError, MachineError, warn_of
from gpu_ifs.rendering import devices
from gpu_ifs.rendering.executor import LocalExecutor


class _Open(Protocol):
    """A back end, or an executor on one."""

    name: str

    def close(self) -> None: ...


Opened = TypeVar("Opened", bound=_Open)
Result = TypeVar("Result")


class Failover(Generic[Opened]):
    """Holds what `open_after(None)` returns. Given a back end's name, that opens the next one."""

    def __init__(self, open_after: Callable[[str | None], Opened], is_auto: bool) -> None:
        self._open_after, self._is_auto = open_after, is_auto
        self._failed: str | None = None
        self.opened, self._process = open_after(None), os.getpid()

    def attempt(self, work: Callable[[Opened], Result]) -> Result:
        """Return the work's result. After a DeviceError, it starts afresh on the next back end."""
        if self._process != os.getpid():
            if forks.is_inherited(self.opened.name):
                raise forks.error(self.opened.name)
            # A fork has none of the CPU back end's threads, so it needs its own.
            self.opened, self._process = self._open_after(self._failed), os.getpid()
        while True:
            try:
                return work(self.opened)
            except DeviceError as error:
                if not self._is_auto or not self._move_on(error):
                    raise

    def close(self) -> None:
        if self._process == os.getpid():  # What a forked child inherited is still its parent's.
            self.opened.close()

    def _move_on(self, error: DeviceError) -> bool:
        """Open the next back end, and return whether there is one."""
        try:
            following = self._open_after(self.opened.name)
        except (InputError, MachineError):  # A lost GPU may be gone from the list.
            return False
        failed, self.opened, self._failed = self.opened, following, self.opened.name
        failed.close()
        warn_of(error, f"going on with {following.name}, because ")
        return True


def backends(name: str, threads: int | None, device: object) -> Failover[Backend]:
    return Failover(lambda after: _open(name, threads, device, after), name == "auto")


def local_executors(
    name: str, threads: int | None, device: object, keeps_film: bool = False
) -> Failover[LocalExecutor]:
    return Failover(
        lambda after: LocalExecutor(_open(name, threads, device, after), keeps_film), name == "auto"
    )


def _open(name: str, threads: int | None, device: object, after: str | None) -> Backend:
    return devices.testing_flames(devices.open_backend(name, threads, device, after))
