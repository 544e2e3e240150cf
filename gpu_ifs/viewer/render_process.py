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
from functools import partial
from multiprocessing.connection import Connection
from multiprocessing.shared_memory import SharedMemory

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.backends.base import Backend
from gpu_ifs.errors import DeviceError, InputError, MachineError, warn_of
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.failover import backends
from gpu_ifs.rendering.live.messages import LiveFrame, Refusal, Update, ViewRequest
from gpu_ifs.rendering.live.renderer import LiveRenderer, Quality
from gpu_ifs.viewer.background import PROCESSES, lower_priority, start_process
from gpu_ifs.viewer.paths import save_recovery_file

_LINUX_SHARED_MEMORY = "/dev/shm"


@dataclass(frozen=True)
class RendererOptions:
    """The command line's choices for the live renderer. Prints follow them too."""

    backend: str
    threads: int | None
    quality: Quality
    device: int | str | None = None


@dataclass(frozen=True)
class DeviceInfo:
    """The back end that the renderer has opened, and the name of its device."""

    backend: str
    name: str


@dataclass(frozen=True)
class RequestMessage:
    """A message from the window to the renderer. Each one supersedes all earlier ones."""

    request: ViewRequest
    memory_name: str
    unsaved: Scene | None  # The renderer saves this if the window crashes or loses its display.
    is_paused: bool = False  # Whether something covers the picture, and needs the processor.


def serve(
    options: RendererOptions, requests: Connection, acks: Connection, updates: Connection
) -> None:
    """Run the live renderer. This is the main function of its process.

    It sends a DeviceInfo first, and then each update with the name of the shared memory in use.
    Another DeviceInfo follows if `auto` goes on with another back end. Warnings and a fatal error
    are sent as they are.
    """
    # Only Windows needs this. Other systems run the window first anyway when it wakes.
    lower_priority(niceness=0)
    warnings.showwarning = lambda message, *_, **__: updates.send(message)
    sink = _PipeSink(requests, acks, updates)

    def render_on(backend: Backend, can_fail_over: bool) -> None:
        updates.send(DeviceInfo(backend.name, backend.device))
        sink.start_over(can_fail_over)
        LiveRenderer(backend, options.quality, sink).run()

    with suppress(EOFError, ConnectionError):  # The window has gone.
        try:
            failover = backends(options.backend, options.threads, options.device)
            if options.backend == "auto":
                with suppress(DeviceError):
                    failover.attempt(partial(render_on, can_fail_over=True))
            # With no back end to go on with, the window shows a failure and stays open.
            render_on(failover.opened, can_fail_over=False)
        except (InputError, MachineError) as error:
            kind = InputError if isinstance(error, InputError) else MachineError
            updates.send(kind(str(error)))
    sink.wait_for_window_exit()


class _PipeSink:
    """The renderer's end of the pipes. It is the FrameSink that LiveRenderer draws for."""

    def __init__(self, requests: Connection, acks: Connection, updates: Connection) -> None:
        self._requests, self._acks, self._updates = requests, acks, updates
        self._memory: SharedMemory | None = None
        self._message: RequestMessage | None = None
        self._awaits_ack = self._can_fail_over = False
        self._unanswered: ViewRequest | None = None

    def start_over(self, can_fail_over: bool) -> None:
        """Get ready for a new LiveRenderer, which is given the last request again."""
        self._can_fail_over = can_fail_over
        self._unanswered = self._message.request if self._message else None

    def newest_request(self, wait: float | None) -> ViewRequest | None:
        request, self._unanswered = self._unanswered, None
        while self._requests.poll(None if self._is_paused else 0 if request else wait):
            previous, self._message = self._message, self._requests.recv()
            if not previous or previous.request.serial != self._message.request.serial:
                request = self._message.request
        return request

    @property
    def _is_paused(self) -> bool:
        return self._message is not None and self._message.is_paused

    def pixel_buffer(self, width: int, height: int) -> Bytes:
        if self._awaits_ack:
            self._acks.recv_bytes()
            self._awaits_ack = False
        assert self._message
        if self._memory is None or self._memory.name != self._message.memory_name:
            self._memory = SharedMemory(self._message.memory_name)
        return np.ndarray((height, width, 4), np.uint8, self._memory.buf)

    def send(self, update: Update) -> None:
        # A refusal is sent while its error is being handled. A device's error ends the renderer.
        error = sys.exception() if isinstance(update, Refusal) else None
        if self._can_fail_over and isinstance(error, DeviceError):
            raise error
        self._awaits_ack |= isinstance(update, LiveFrame)
        self._updates.send((update, self._memory.name if self._memory else ""))

    def wait_for_window_exit(self) -> None:
        """Wait for the pipe to close, then free the shared memory and save any unsaved edits.

        A window that exits normally kills this process first, so the rest runs only after a crash.
        """
        with suppress(EOFError, OSError):
            while True:
                self.newest_request(wait=None)
        if self._message:
            with suppress(OSError):
                SharedMemory(self._message.memory_name).unlink()
            if self._message.unsaved:
                print(f"gpu-ifs: {save_recovery_file(self._message.unsaved)}", file=sys.stderr)


class RendererLink:
    """The window's end of the pipes. It starts and stops the renderer's process.

    Threads do the sending and receiving, so no call waits for the renderer.
    """

    def __init__(self, options: RendererOptions) -> None:
        self.device: DeviceInfo | None = None
        # The receiving thread calls this whenever a message arrives.
        self.wake: Callable[[], None] = lambda: None
        child_requests, self._requests = PROCESSES.Pipe(duplex=False)
        child_acks, self._acks = PROCESSES.Pipe(duplex=False)
        self._updates, child_updates = PROCESSES.Pipe(duplex=False)
        child_ends = child_requests, child_acks, child_updates
        self._process = start_process(serve, options, *child_ends)
        for end in child_ends:
            end.close()

        self._memories: list[SharedMemory] = []  # The last one is the newest and largest.
        self._outbox: queue.SimpleQueue[RequestMessage | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._threads = [
            threading.Thread(target=loop, daemon=True)
            for loop in (self._send_loop, self._receive_loop)
        ]
        for thread in self._threads:
            thread.start()

    def send_request(
        self, request: ViewRequest, unsaved: Scene | None, is_paused: bool = False
    ) -> None:
        """Queue a request, and grow the shared memory if its picture would not fit."""
        needed = 4 * request.size[0] * request.size[1]
        capacity = self._memories[-1].size if self._memories else 0
        if needed > capacity:
            self._memories.append(_shared_memory(needed, with_headroom=capacity > 0))
        self._outbox.put(RequestMessage(request, self._memories[-1].name, unsaved, is_paused))

    def updates(self) -> Iterator[tuple[Update, Bytes | None]]:
        """Yield (update, pixels) for each update that has arrived, or raise the renderer's error.

        Only a LiveFrame has pixels. They are valid until the next item is taken.
        """
        for _ in range(self._inbox.qsize()):
            message = self._inbox.get()
            if isinstance(message, Warning):
                warn_of(message)
            elif isinstance(message, Exception):
                raise message
            elif isinstance(message, DeviceInfo):
                self.device = message
            elif isinstance(message, tuple) and isinstance(live_frame := message[0], LiveFrame):
                while self._memories[0].name != message[1]:
                    _release(self._memories.pop(0))
                shape = live_frame.region.height, live_frame.region.width, 4
                yield live_frame, np.ndarray(shape, np.uint8, self._memories[0].buf)
                with suppress(OSError):
                    self._acks.send_bytes(b"ack")
            elif isinstance(message, tuple):
                yield message[0], None

    def close(self) -> None:
        self.wake = lambda: None
        self._process.kill()
        self._process.join()
        self._outbox.put(None)
        for thread in self._threads:
            thread.join()
        for end in (self._requests, self._acks, self._updates):
            end.close()
        while self._memories:
            _release(self._memories.pop())

    def _send_loop(self) -> None:
        with suppress(OSError):
            while message := self._outbox.get():
                if self._outbox.empty():  # Otherwise a newer message supersedes this one.
                    self._requests.send(message)

    def _receive_loop(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._inbox.put(self._updates.recv())
                self.wake()
        self._inbox.put(MachineError("the renderer's process ended, perhaps for lack of memory"))
        self.wake()


def _shared_memory(needed: int, with_headroom: bool) -> SharedMemory:
    """Return new shared memory of at least `needed` bytes.

    Free space is checked first, because Linux grants more than it has, and then kills the process
    that touches it.
    """
    if os.access(_LINUX_SHARED_MEMORY, os.W_OK):
        free = shutil.disk_usage(_LINUX_SHARED_MEMORY).free
        if needed > free:
            raise MachineError(
                f"a window this large needs {needed >> 20} MiB of shared memory, and "
                f"{free >> 20} MiB is free; in a container, raise --shm-size"
            )
    return SharedMemory(create=True, size=needed * 3 // 2 if with_headroom else needed)


def _release(memory: SharedMemory) -> None:
    memory.close()
    memory.unlink()
