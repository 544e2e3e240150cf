"""The live renderer's own process.

A thread would not do. Planning is Python and moderngl waits for the device with the interpreter
locked, so either would stall the window.
"""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.shared_memory import SharedMemory

import numpy as np

from gpu_ifs.backends.base import Bytes
from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.live import LiveRenderer, Quality
from gpu_ifs.rendering.live_messages import News, Shot, Wish
from gpu_ifs.viewer.background import give_way


@dataclass(frozen=True)
class Setting:
    backend: str
    threads: int | None
    quality: Quality


@dataclass(frozen=True)
class Device:
    backend: str
    name: str


def serve(setting: Setting, wishes: Connection, receipts: Connection, news: Connection) -> None:
    """Sends a Device, then news with the name of its memory, and any warning or fatal error."""
    give_way(niceness=2)
    warnings.showwarning = lambda message, *_, **__: news.send(message)
    with suppress(EOFError, ConnectionError):  # The window has gone.
        try:
            backend = open_backend(setting.backend, setting.threads)
            news.send(Device(backend.name, backend.device))
            LiveRenderer(backend, setting.quality, _Window(wishes, receipts, news)).run()
        except (InputError, MachineError) as error:
            news.send((InputError if isinstance(error, InputError) else MachineError)(str(error)))


class _Window:
    def __init__(self, wishes: Connection, receipts: Connection, news: Connection) -> None:
        self._wishes, self._receipts, self._news = wishes, receipts, news
        self._memory: SharedMemory | None = None
        self._memory_name = ""
        self._awaits_receipt = False

    def newest_wish(self, wait: float | None) -> Wish | None:
        wish = None
        while self._wishes.poll(0 if wish else wait):
            wish, self._memory_name = self._wishes.recv()
        return wish

    def blank(self, width: int, height: int) -> Bytes:
        if self._awaits_receipt:
            self._receipts.recv_bytes()
            self._awaits_receipt = False
        if self._memory is None or self._memory.name != self._memory_name:
            self._memory = SharedMemory(self._memory_name)
        return np.ndarray((height, width, 4), np.uint8, self._memory.buf)

    def tell(self, news: News) -> None:
        self._awaits_receipt |= isinstance(news, Shot)
        self._news.send((news, self._memory.name if self._memory else ""))
