"""The window's end of the line to the live renderer. No call waits for it."""

import os
import queue
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.shared_memory import SharedMemory

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.errors import MachineError, warn
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.live.messages import LiveFrame, Update, ViewRequest
from gpu_ifs.viewer import engine
from gpu_ifs.viewer.background import PROCESSES, started_process

_LINUX_SHARED_MEMORY = "/dev/shm"


class Link:
    def __init__(self, setting: engine.Setting) -> None:
        self.device: engine.Device | None = None
        self.wake: Callable[[], None] = lambda: None  # Called from another thread when news comes.
        their_wishes, self._wishes = PROCESSES.Pipe(duplex=False)
        their_receipts, self._receipts = PROCESSES.Pipe(duplex=False)
        self._news, their_news = PROCESSES.Pipe(duplex=False)
        theirs = their_wishes, their_receipts, their_news
        self._process = started_process(engine.serve, setting, *theirs)
        for end in theirs:
            end.close()

        self._memories: list[SharedMemory] = []  # The last is the largest.
        self._outbox: queue.SimpleQueue[engine.Letter | None] = queue.SimpleQueue()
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
        self._outbox.put(engine.Letter(wish, self._memories[-1].name, unsaved))

    def news(self) -> Iterator[tuple[Update, Bytes | None]]:
        """A shot comes with its pixels, which last until the next item is asked for."""
        for _ in range(self._inbox.qsize()):
            message = self._inbox.get()
            if isinstance(message, Warning):
                warn(str(message))
            elif isinstance(message, Exception):
                raise message
            elif isinstance(message, engine.Device):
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
