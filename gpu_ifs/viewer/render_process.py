"""The live renderer's process, and the window's link to it.

A thread would stall the window: planning is Python, and moderngl holds the interpreter's lock while
it waits for the device.

Three pipes join the processes. Requests go to the renderer, and updates come back. A frame's pixels
lie in shared memory, and the window acknowledges each frame once it has copied them.
"""

import os
import queue
import shutil
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.shared_memory import SharedMemory

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.errors import InputError, MachineError, warn
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.live.messages import LiveFrame, Update, ViewRequest
from gpu_ifs.rendering.live.renderer import LiveRenderer, Quality
from gpu_ifs.viewer.background import PROCESSES, give_way, started_process
from gpu_ifs.viewer.paths import rescue

_LINUX_SHARED_MEMORY = "/dev/shm"


@dataclass(frozen=True)
class RendererOptions:
    backend: str
    threads: int | None
    quality: Quality


@dataclass(frozen=True)
class DeviceInfo:
    backend: str
    name: str


@dataclass(frozen=True)
class RequestMessage:
    """All that the window has to say. Each makes those before it void."""

    wish: ViewRequest
    memory_name: str
    unsaved: Scene | None  # To be rescued from here if the window crashes, or loses its display.


def serve(
    setting: RendererOptions, wishes: Connection, receipts: Connection, news: Connection
) -> None:
    """Sends a Device, then news with the name of its memory, and any warning or fatal error."""
    give_way(niceness=0)  # Only Windows needs it: elsewhere a waking window comes first anyway.
    warnings.showwarning = lambda message, *_, **__: news.send(message)
    window = _PipeSink(wishes, receipts, news)
    with suppress(EOFError, ConnectionError):  # The window has gone.
        try:
            backend = open_backend(setting.backend, setting.threads)
            news.send(DeviceInfo(backend.name, backend.device))
            LiveRenderer(backend, setting.quality, window).run()
        except (InputError, MachineError) as error:
            news.send((InputError if isinstance(error, InputError) else MachineError)(str(error)))
    window.outlive()


class _PipeSink:
    def __init__(self, wishes: Connection, receipts: Connection, news: Connection) -> None:
        self._wishes, self._receipts, self._news = wishes, receipts, news
        self._memory: SharedMemory | None = None
        self._letter: RequestMessage | None = None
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


class RendererLink:
    def __init__(self, setting: RendererOptions) -> None:
        self.device: DeviceInfo | None = None
        self.wake: Callable[[], None] = lambda: None  # Called from another thread when news comes.
        their_wishes, self._wishes = PROCESSES.Pipe(duplex=False)
        their_receipts, self._receipts = PROCESSES.Pipe(duplex=False)
        self._news, their_news = PROCESSES.Pipe(duplex=False)
        theirs = their_wishes, their_receipts, their_news
        self._process = started_process(serve, setting, *theirs)
        for end in theirs:
            end.close()

        self._memories: list[SharedMemory] = []  # The last is the largest.
        self._outbox: queue.SimpleQueue[RequestMessage | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._threads = [
            threading.Thread(target=job, daemon=True) for job in (self._send, self._receive)
        ]
        for thread in self._threads:
            thread.start()

    def write(self, wish: ViewRequest, unsaved: Scene | None) -> None:
        needed = 4 * wish.size[0] * wish.size[1]
        held = self._memories[-1].size if self._memories else 0
        if needed > held:
            self._memories.append(_shared_memory(needed, roomy=held > 0))
        self._outbox.put(RequestMessage(wish, self._memories[-1].name, unsaved))

    def news(self) -> Iterator[tuple[Update, Bytes | None]]:
        """A shot comes with its pixels, which last until the next item is asked for."""
        for _ in range(self._inbox.qsize()):
            message = self._inbox.get()
            if isinstance(message, Warning):
                warn(str(message))
            elif isinstance(message, Exception):
                raise message
            elif isinstance(message, DeviceInfo):
                self.device = message
            elif isinstance(message, tuple) and isinstance(shot := message[0], LiveFrame):
                while self._memories[0].name != message[1]:
                    _release(self._memories.pop(0))
                shape = shot.region.height, shot.region.width, 4
                yield shot, np.ndarray(shape, np.uint8, self._memories[0].buf)
                with suppress(OSError):
                    self._receipts.send_bytes(b"taken")
            elif isinstance(message, tuple):
                yield message[0], None

    def close(self) -> None:
        self.wake = lambda: None
        self._process.kill()
        self._process.join()
        self._outbox.put(None)
        for thread in self._threads:
            thread.join()
        for end in (self._wishes, self._receipts, self._news):
            end.close()
        while self._memories:
            _release(self._memories.pop())

    def _send(self) -> None:
        with suppress(OSError):
            while message := self._outbox.get():
                if self._outbox.empty():
                    self._wishes.send(message)

    def _receive(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._inbox.put(self._news.recv())
                self.wake()
        self._inbox.put(MachineError("the renderer's process ended, perhaps for lack of memory"))
        self.wake()


def _shared_memory(needed: int, roomy: bool) -> SharedMemory:
    """Linux grants more than it has, and kills the process that then touches it."""
    if os.access(_LINUX_SHARED_MEMORY, os.W_OK):
        free = shutil.disk_usage(_LINUX_SHARED_MEMORY).free
        if needed > free:
            raise MachineError(
                f"a window this large needs {needed >> 20} MiB of shared memory, and "
                f"{free >> 20} MiB is free; in a container, raise --shm-size"
            )
    return SharedMemory(create=True, size=needed * 3 // 2 if roomy else needed)


def _release(memory: SharedMemory) -> None:
    memory.close()
    memory.unlink()
