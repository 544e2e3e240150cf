"""The calls of CUDA's runtime and driver that CuPy makes, under their own names."""

# ruff: noqa: N802, N815

import ctypes
import itertools
import threading
import time
from functools import partial
from typing import NamedTuple

from support.cuda_driver import cubin
from support.cuda_driver.errors import Status, require
from support.cuda_driver.memory import PINNED, Memory
from support.cuda_driver.modules import Function
from support.cuda_driver.streams import Event, Stream

_DEFAULT_STREAMS = (0, 1, 2)  # The null, the legacy and the per-thread one.
_NON_BLOCKING, _DISABLE_TIMING = 1, 2
_DEFAULT_DIRECTION = 4
_DIRECTIONS = ("host to host", "host to device", "device to host", "device to device")
_SMALL_COPY = 2**16
_PROPERTIES_BYTES = 768  # All but the reserved end of cudaDeviceProp, in CUDA 12 and 13.


class Call(NamedTuple):
    """An entry in the log.

    kind       name
    launch     the kernel's
    allocate   "device" or "pinned"
    free       the same
    copy       its direction, such as "host to device"
    memset     "device"
    record     "event"
    wait       "stream", "event", "device", or the "copy" or "free" that blocks the host
    """

    kind: str
    name: str
    device: int
    size: int = 0  # In bytes.
    grid: tuple[int, ...] = ()
    block: tuple[int, ...] = ()
    ahead: int = 0  # For a wait: the launches that are queued beyond what it waits for.


def _store(address, value, ctype=ctypes.c_size_t):
    ctype.from_address(address).value = value


class Driver:
    """Some cards, and a log of what they were asked to do.

    Work runs as late as CUDA allows, which shows a read that comes too soon. While `is_eager` is
    true it runs at once, which shows a launch that overwrites what the host has yet to read.

    While `runs` is false, the cards take no time. They run no kernel and keep no data, and what is
    read from them is zeros. Calls are still checked and logged.
    """

    def __init__(self, cards, runs):
        self.cards, self.runs, self.is_eager = cards, runs, False
        self.log, self.faults, self.functions = [], [], {}
        self.own_seconds = 0.0  # Spent in the mock's checks. Filling the host's memory is not.
        self._memory, self._thread = Memory(), threading.local()
        self._handles = itertools.count(16)
        self._modules, self._events, self._streams = {}, {}, {}
        self._default_streams = [Stream(device) for device in range(len(cards))]
        self._launches = []  # The stream and the place of each that no wait has covered yet.

    # Devices.

    def cudaDriverGetVersion(self, out):
        from cuda.bindings import runtime

        _store(out, runtime.CUDART_VERSION, ctypes.c_int)

    cudaRuntimeGetVersion = getLocalRuntimeVersion = cudaDriverGetVersion

    def cudaGetLastError(self):
        """Report nothing, as each failed call has returned its own status."""

    def cudaGetDeviceCount(self, out):
        _store(out, len(self.cards), ctypes.c_int)

    def cudaGetDevice(self, out):
        _store(out, self._device, ctypes.c_int)

    cuCtxGetDevice = cudaGetDevice

    def cuCtxGetCurrent(self, out):
        _store(out, 1 + self._device)

    def cudaSetDevice(self, device):
        self._card(device)
        self._thread.device = device

    def cudaGetDeviceProperties(self, out, device):
        from cuda.bindings import runtime

        properties = runtime.cudaDeviceProp(out)  # It wraps the caller's struct.
        ctypes.memset(out, 0, _PROPERTIES_BYTES)
        for name, value in (self._card(device).properties() | {"pciBusID": device}).items():
            setattr(properties, name, value)

    def cudaDeviceGetAttribute(self, out, attribute, device):
        from cuda.bindings import runtime

        name = runtime.cudaDeviceAttr(attribute).name
        value = self._card(device).attribute(name)
        require(value is not None, f"the mock lacks {name}", Status.NOT_SUPPORTED)
        _store(out, value, ctypes.c_int)

    # Memory.

    def cudaMemGetInfo(self, free, total):
        _store(free, self._free_bytes())
        _store(total, self.cards[self._device].memory_bytes)

    def cudaMalloc(self, out, size):
        if size > self._free_bytes():
            return Status.OUT_OF_MEMORY
        return self._allocate(out, size, self._device)

    def cudaHostAlloc(self, out, size, flags):
        self._allocate(out, size, PINNED)

    def cudaFree(self, address):
        if not address:  # CuPy makes a context in this way.
            return
        self._wait("free", *self._all_streams())
        freed = self._memory.free(address)
        self._note("free", "pinned" if freed.device == PINNED else "device", freed.size)

    cudaFreeHost = cudaFree

    def cudaPointerGetAttributes(self, out, address):
        found = self._memory.find(address)
        kind = 0 if found is None else 1 if found.device == PINNED else 2
        _store(out, kind, ctypes.c_int)
        _store(out + 4, found.device if kind == 2 else self._device, ctypes.c_int)
        _store(out + 8, address if found else 0)
        _store(out + 16, 0 if kind == 2 else address)

    def cudaMemsetAsync(self, address, value, size, stream):
        self._memory.on_device(address, size, self._device)
        self._note("memset", "device", size)
        self._queue(stream, partial(ctypes.memset, address, value, size))

    def cudaMemset(self, address, value, size):
        self.cudaMemsetAsync(address, value, size, 0)

    def cudaMemcpyAsync(self, to, source, size, direction, stream):
        self._copy(to, source, size, direction, stream, blocks=False)

    def cudaMemcpy(self, to, source, size, direction):
        self._copy(to, source, size, direction, 0, blocks=True)

    # Streams and events.

    def cudaStreamCreateWithFlags(self, out, flags):
        # Streams that block run in order with the default one, so one queue serves them all.
        stream = Stream(self._device) if flags & _NON_BLOCKING else self._stream(0)
        self._register(self._streams, out, stream)

    def cudaStreamCreate(self, out):
        self.cudaStreamCreateWithFlags(out, 0)

    def cudaStreamCreateWithPriority(self, out, flags, priority):
        self.cudaStreamCreateWithFlags(out, flags)

    def cudaStreamDestroy(self, stream):
        """Keep the stream, as its work must still be done."""

    def cudaStreamIsCapturing(self, stream, out):
        _store(out, 0, ctypes.c_int)

    def cudaStreamSynchronize(self, stream):
        self._wait("stream", self._stream(stream))

    def cudaDeviceSynchronize(self):
        self._wait("device", *self._all_streams())

    def cudaStreamQuery(self, stream):
        queue = self._stream(stream)
        return None if queue.poll(queue.queued) else Status.NOT_READY

    def cudaStreamWaitEvent(self, stream, event, flags):
        awaited = self._events[event]
        self._queue(stream, partial(awaited.stream.run_to, awaited.place))

    def cudaEventCreateWithFlags(self, out, flags):
        self._register(self._events, out, Event(self._device, not flags & _DISABLE_TIMING))

    def cudaEventCreate(self, out):
        self.cudaEventCreateWithFlags(out, 0)

    def cudaEventDestroy(self, event):
        del self._events[event]

    def cudaEventRecord(self, event, stream):
        recorded, queue = self._events[event], self._stream(stream)
        is_own = recorded.device == queue.device
        require(is_own, "the event is another device's", Status.INVALID_HANDLE)
        recorded.record(queue)
        self._note("record", "event")
        if self.is_eager or not self.runs:
            queue.finish()

    def cudaEventQuery(self, event):
        asked = self._events[event]
        return None if asked.stream.poll(asked.place) else Status.NOT_READY

    def cudaEventSynchronize(self, event):
        awaited = self._events[event]
        self._wait_until("event", {awaited.stream: awaited.place})

    def cudaEventElapsedTime(self, out, start, end):
        events = self._events[start], self._events[end]
        are_timed = all(each.is_timed and each.place for each in events)
        require(are_timed, "an event is untimed or was never recorded", Status.INVALID_HANDLE)
        have_passed = all(each.seconds is not None for each in events)
        require(have_passed, "an event has not been waited for", Status.NOT_READY)
        _store(out, 1000 * (events[1].seconds - events[0].seconds), ctypes.c_float)

    # Kernels.

    def cuModuleLoadData(self, out, image):
        self._register(self._modules, out, (cubin.signatures(image), self._device))

    def cuModuleUnload(self, module):
        del self._modules[module]

    def cuModuleGetFunction(self, out, module, name):
        (signatures, device), name = self._modules[module], ctypes.string_at(name).decode()
        require(name in signatures, f"the module has no kernel {name}", Status.NOT_FOUND)
        self._register(self.functions, out, Function(name, signatures[name], device))

    def cuLaunchKernel(self, handle, *parameters):
        function, grid, block = self.functions[handle], parameters[:3], parameters[3:6]
        shared_bytes, stream, pointers, _ = parameters[6:]
        require(not shared_bytes, "the mock has no dynamic shared memory", Status.NOT_SUPPORTED)
        queue = self._stream(stream)
        is_own = function.device == queue.device == self._device
        require(is_own, "the kernel or the stream is another device's", Status.INVALID_HANDLE)
        function.check_shape(grid, block)
        arguments = function.read_arguments(pointers)

        def run():
            addresses = filter(None, function.addresses_in(arguments))
            reached = [self._memory.on_device(each, 1, function.device) for each in addresses]
            function.run(grid, block, arguments)
            for allocation in reached:
                allocation.check_guards()

        self._note("launch", function.name, grid=grid, block=block)
        self._queue(stream, run)
        self._launches.append((queue, queue.queued))

    @property
    def _device(self):
        return getattr(self._thread, "device", 0)

    def _card(self, device):
        require(device in range(len(self.cards)), f"no device {device}", Status.INVALID_DEVICE)
        return self.cards[device]

    def _free_bytes(self):
        return self.cards[self._device].memory_bytes - self._memory.used(self._device)

    def _note(self, kind, name, size=0, **details):
        self.log.append(Call(kind, name, self._device, size, **details))

    def _register(self, table, out, thing):
        table[handle := next(self._handles)] = thing
        _store(out, handle)

    def _allocate(self, out, size, device):
        allocation = self._memory.allocate(size, device)
        if self.runs:
            allocation.poison()
        self._note("allocate", "pinned" if device == PINNED else "device", size)
        _store(out, allocation.start)

    def _stream(self, handle):
        is_default = handle in _DEFAULT_STREAMS
        return self._default_streams[self._device] if is_default else self._streams[handle]

    def _all_streams(self):
        return {self._stream(0), *(s for s in self._streams.values() if s.device == self._device)}

    def _queue(self, stream, work):
        queue = self._stream(stream)
        queue.put(work if self.runs else lambda: None)
        if self.is_eager or not self.runs:
            queue.finish()

    def _wait(self, name, *streams):
        self._wait_until(name, {stream: stream.queued for stream in streams})

    def _wait_until(self, name, places):
        self._launches = [(s, at) for s, at in self._launches if at > places.get(s, 0)]
        self._note("wait", name, ahead=len(self._launches))
        for stream, place in places.items():
            stream.run_to(place)

    def _copy(self, to, source, size, direction, stream, blocks):
        target, origin = self._memory.find(to, size), self._memory.find(source, size)
        to_device, from_device = (bool(each and each.device != PINNED) for each in (target, origin))
        found = to_device + 2 * from_device
        require(direction in (found, _DEFAULT_DIRECTION), f"this copy is {_DIRECTIONS[found]}")
        self._note("copy", _DIRECTIONS[found], size)
        if origin is None and self.runs:  # A driver takes pageable memory before it returns.
            source = ctypes.string_at(source, size)
        self._queue(stream, partial(ctypes.memmove, to, source, size))
        if target is None or (blocks and not (to_device and from_device)):
            self._wait("copy", self._stream(stream))
        # Filling pageable memory is the host's work. A large pinned buffer is left as it is.
        if not self.runs and not to_device and (target is None or size <= _SMALL_COPY):
            started = time.perf_counter()
            ctypes.memset(to, 0, size)
            self.own_seconds -= time.perf_counter() - started
