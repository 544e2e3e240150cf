"""The live renderer's own process.

A thread would not do. Planning is Python and moderngl waits for the device with the interpreter
locked, so either would stall the window.
"""

import sys
import warnings
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.shared_memory import SharedMemory

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.live.messages import LiveFrame, Update, ViewRequest
from gpu_ifs.rendering.live.renderer import LiveRenderer, Quality
from gpu_ifs.viewer.background import give_way
from gpu_ifs.viewer.rescue import rescue


@dataclass(frozen=True)
class Setting:
    backend: str
    threads: int | None
    quality: Quality


@dataclass(frozen=True)
class Device:
    backend: str
    name: str


@dataclass(frozen=True)
class Letter:
    """All that the window has to say. Each makes those before it void."""

    wish: ViewRequest
    memory_name: str
    unsaved: Scene | None  # To be rescued from here if the window crashes, or loses its display.


def serve(setting: Setting, wishes: Connection, receipts: Connection, news: Connection) -> None:
    """Sends a Device, then news with the name of its memory, and any warning or fatal error."""
    give_way(niceness=0)  # Only Windows needs it: elsewhere a waking window comes first anyway.
    warnings.showwarning = lambda message, *_, **__: news.send(message)
    window = _Window(wishes, receipts, news)
    with suppress(EOFError, ConnectionError):  # The window has gone.
        try:
            backend = open_backend(setting.backend, setting.threads)
            news.send(Device(backend.name, backend.device))
            LiveRenderer(backend, setting.quality, window).run()
        except (InputError, MachineError) as error:
            news.send((InputError if isinstance(error, InputError) else MachineError)(str(error)))
    window.outlive()


class _Window:
    def __init__(self, wishes: Connection, receipts: Connection, news: Connection) -> None:
        self._wishes, self._receipts, self._news = wishes, receipts, news
        self._memory: SharedMemory | None = None
        self._letter: Letter | None = None
        self._awaits_receipt = False

    def newest_request(self, wait: float | None) -> ViewRequest | None:
        wish = None
        while self._wishes.poll(0 if wish else wait):
            earlier, self._letter = self._letter, self._wishes.recv()
            if not earlier or earlier.wish.serial != self._letter.wish.serial:
                wish = self._letter.wish
        return wish

    def pixel_buffer(self, width: int, height: int) -> Bytes:
        if self._awaits_receipt:
            self._receipts.recv_bytes()
            self._awaits_receipt = False
        assert self._letter
        if self._memory is None or self._memory.name != self._letter.memory_name:
            self._memory = SharedMemory(self._letter.memory_name)
        return np.ndarray((height, width, 4), np.uint8, self._memory.buf)

    def send(self, update: Update) -> None:
        self._awaits_receipt |= isinstance(update, LiveFrame)
        self._news.send((update, self._memory.name if self._memory else ""))

    def outlive(self) -> None:
        """A window that ends in good order kills this process before the pipe closes."""
        with suppress(EOFError, OSError):
            while True:
                self.newest_request(wait=None)
        if self._letter:
            with suppress(OSError):
                SharedMemory(self._letter.memory_name).unlink()
            if self._letter.unsaved:
                print(f"gpu-ifs: {rescue(self._letter.unsaved)}", file=sys.stderr)
