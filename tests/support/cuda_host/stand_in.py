"""The few CuPy calls that the CUDA back end makes, as strict as a real device or stricter.

CuPy passes a kernel's arguments as raw bytes, so a wrong count or type there is silent corruption.
Here it is an error.
"""

import copy
import ctypes
import re
import subprocess
import tempfile
import threading
import time
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import hatch_build

GUARD_BYTES = 4096
POISON = 0xA5
MAX_GRID, MAX_BLOCK = (2**31 - 1, 65535, 65535), (1024, 1024, 64)


class OutOfMemoryError(MemoryError):
    """Stands for CuPy's error of this name."""


class CUDADriverError(RuntimeError):
    """Stands for CuPy's error of this name."""


class Device:
    """A queue of launches and copies, which run only when something waits for them."""

    def __init__(self):
        self.free_bytes = 2**31
        self.pending = []
        self.launches = []
        self.downloaded = 0
        self.waits = []  # For each, how many launches came before it, and how many it left queued.
        self.cards = [{"name": b"CUDA stand-in on the host", "integrated": 0}]
        self.multiprocessors = 2
        self.cards_used = set()  # The numbers of those that have run a kernel.
        self._thread = threading.local()

    @property
    def card(self):
        """The number of the calling thread's current card."""
        return getattr(self._thread, "card", 0)

    def select(self, card):
        if not 0 <= card < len(self.cards):
            raise CUDADriverError("CUDA_ERROR_INVALID_DEVICE")
        self._thread.card = card

    def properties(self, card):
        size = {"multiProcessorCount": self.multiprocessors, "maxThreadsPerMultiProcessor": 1536}
        return size | self.cards[card]

    def synchronize(self, until=lambda: False):
        while self.pending and not until():
            self.pending.pop(0)()
        left = sum(hasattr(each, "kernel") for each in self.pending)
        self.waits.append((len(self.launches), left))


device = Device()


class Stream:
    """Launches must go on the one stream that is entered. Any other has nothing queued."""

    def __init__(self, *, non_blocking=False):
        self.is_used = False

    def __enter__(self):
        self.is_used = True

    def __exit__(self, *error):
        pass

    def synchronize(self):
        if self.is_used:
            device.synchronize()


class Event:
    """A place in the queue, with the time at which it was reached."""

    def __init__(self, block=False):
        self.seconds = None

    def record(self, stream=None):
        self.seconds = None
        device.pending.append(lambda: setattr(self, "seconds", time.perf_counter()))

    def synchronize(self):
        device.synchronize(until=lambda: self.seconds is not None)


def get_elapsed_time(start_event, end_event):
    if None in (start_event.seconds, end_event.seconds):
        raise CUDADriverError("CUDA_ERROR_NOT_READY")
    return 1000 * (end_event.seconds - start_event.seconds)


class PinnedMemory(bytearray):
    """Host memory that must be held until any copy from it has run."""

    @property
    def ptr(self):
        return np.frombuffer(self, np.uint8).ctypes.data

    def __del__(self):
        _pinned.pop(self.address, None)


_pinned = {}  # A token for each block that is still held, by its address.


def alloc_pinned_memory(size):
    memory = PinnedMemory(size)
    memory.address = memory.ptr
    _pinned[memory.address] = object()
    return memory


class MemoryPointer:
    """The start of an array's memory."""

    def __init__(self, memory):
        self._memory = memory

    def memset_async(self, value, size, stream=None):
        self._queue(lambda: self._memory[:size].fill(value), size, stream)

    def copy_from_host_async(self, mem, size, stream=None):
        token = _pinned.get(mem)

        def copy_now():
            if _pinned.get(mem) is not token:
                raise CUDADriverError("pinned memory was let go before its copy ran")
            ctypes.memmove(self._memory.ctypes.data, mem, size)

        self._queue(copy_now, size, stream)
        if token is None:
            device.synchronize()  # A driver may wait so, for memory that is not pinned.

    def copy_to_host_async(self, mem, size, stream=None):
        if size > len(self._memory):
            raise CUDADriverError("CUDA_ERROR_INVALID_VALUE")
        stream.synchronize()
        device.downloaded += size
        ctypes.memmove(mem, self._memory.ctypes.data, size)

    def _queue(self, work, size, stream):
        if size > len(self._memory) or not stream.is_used:
            raise CUDADriverError("CUDA_ERROR_INVALID_VALUE")
        device.pending.append(work)


class DeviceArray:
    """An array whose contents are reached through `get` and `set` alone, as on a device."""

    def __init__(self, shape, dtype, contiguous=True):
        self.dtype, self.contiguous, self.card = np.dtype(dtype), contiguous, device.card
        if self.dtype.kind not in "biuf":
            raise ValueError(f"Unsupported dtype {self.dtype}")
        self.nbytes = int(np.prod(shape)) * self.dtype.itemsize
        if self.nbytes > device.free_bytes:
            raise OutOfMemoryError(f"Out of memory allocating {self.nbytes:,} bytes")
        block = np.full(self.nbytes + 2 * GUARD_BYTES + 256, POISON, np.uint8)
        self._block = block[-block.ctypes.data % 256 :]
        self._values = self._block[GUARD_BYTES:][: self.nbytes].view(dtype).reshape(shape)
        self.shape = self._values.shape

    def __array__(self, dtype=None, copy=None):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __getitem__(self, part):
        view = copy.copy(self)
        view._values = self._values[part]
        view.shape, view.nbytes = view._values.shape, view._values.nbytes
        return view

    @property
    def data(self):
        return MemoryPointer(self._values.reshape(-1).view(np.uint8))

    def get(self, *, out=None):
        device.synchronize()
        device.downloaded += self.nbytes
        if out is None:
            return self._values.copy()
        if (out.shape, out.dtype, out.flags.c_contiguous) != (self.shape, self.dtype, True):
            raise TypeError("out must be a contiguous array of the same shape and dtype")
        out[...] = self._values
        return out

    def set(self, arr):
        if (arr.shape, arr.dtype) != (self.shape, self.dtype):
            raise TypeError("set needs an array of the same shape and dtype")
        device.synchronize()
        self._values[...] = arr

    def check_guards(self):
        guards = self._block[:GUARD_BYTES], self._block[GUARD_BYTES + self.nbytes :]
        if any((guard != POISON).any() for guard in guards):
            raise CUDADriverError("CUDA_ERROR_ILLEGAL_ADDRESS")


def empty(shape, dtype=float):
    return DeviceArray(shape, dtype)


def asarray(a):
    # CuPy keeps Fortran order, and a kernel would then read the array transposed.
    array = DeviceArray(a.shape, a.dtype, a.flags.c_contiguous or not a.flags.f_contiguous)
    array.set(a)
    return array


class RawKernel:
    """A kernel that was compiled for the host, and checks the arguments of each launch."""

    def __init__(self, library, name):
        self.name, self._launch = name, getattr(library, f"{name}_launch")
        self._most_threads = getattr(library, f"{name}_most_threads")()
        facts = (ctypes.c_int * 192)()
        count = getattr(library, f"{name}_parameters")(facts)
        self._parameters = np.reshape(facts, (-1, 3))[:count].tolist()

    def __call__(self, grid, block, args):
        if not all(isinstance(each, tuple) for each in (grid, block, args)):
            raise TypeError("grid, block and args must be tuples")
        shape = [(*grid, 1, 1)[:3], (*block, 1, 1)[:3]]
        within = np.all(np.greater(shape, 0) & np.less_equal(shape, [MAX_GRID, MAX_BLOCK]))
        if not within or np.prod(block) > self._most_threads:
            raise CUDADriverError(f"CUDA_ERROR_INVALID_VALUE: grid {grid}, block {block}")
        values = [self._checked(*pair) for pair in zip(args, self._parameters, strict=True)]

        def run():
            pointers = (ctypes.c_void_p * len(values))(*(value.ctypes.data for value in values))
            if not self._launch((ctypes.c_uint * 6)(*shape[0], *shape[1]), pointers):
                raise CUDADriverError("only some threads of a block reached a barrier")
            for each in args:
                if isinstance(each, DeviceArray):
                    each.check_guards()

        device.launches.append((self.name, grid, block))
        device.cards_used.add(device.card)
        run.kernel = self.name
        device.pending.append(run)

    def _checked(self, argument, parameter):
        is_pointer, kind, size = parameter
        is_record = chr(kind) == "S"  # Records travel as 32-bit words, one record to a row.
        dtype = np.dtype("u4" if is_record else f"{chr(kind)}{size}")
        wanted = DeviceArray if is_pointer else np.generic
        if not isinstance(argument, wanted) or argument.dtype != dtype:
            raise TypeError(f"{self.name} needs a {wanted.__name__} of {dtype}, not {argument!r}")
        if not is_pointer:
            return np.array(argument)
        if argument.card != device.card:
            raise CUDADriverError("CUDA_ERROR_ILLEGAL_ADDRESS: the array is on another card")
        if not argument.contiguous or (is_record and 4 * argument.shape[-1] != size):
            raise TypeError(f"{self.name} reads this array with another layout")
        return np.array(argument._values.ctypes.data, np.uintp)


class RawModule:
    """CUDA source that was compiled for the host."""

    def __init__(self, code=None, *, options=()):
        if not isinstance(code, str) or not isinstance(options, tuple):
            raise TypeError("code must be a str, and options a tuple")
        self._library = compiled(code)

    def get_function(self, name):
        if not hasattr(self._library, f"{name}_launch"):
            raise CUDADriverError("CUDA_ERROR_NOT_FOUND")
        return RawKernel(self._library, name)


@cache
def compiled(code):
    kernel = r'extern "C" __global__ void __launch_bounds__\((.*)\)\s*(\w+)\('
    exposed = [f"EXPOSE({name}, {threads})" for threads, name in re.findall(kernel, code)]
    runtime = Path(__file__).with_name("runtime.h").read_text()
    compiler = hatch_build.system_compiler() or hatch_build.ZIG
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(folder, "kernels.cpp"), Path(folder, "kernels.so")
        source.write_text("\n".join([runtime, code, *exposed]))
        flags = hatch_build.flags_for(compiler)
        subprocess.run([*compiler, *flags, source, "-o", library, "-lm"], check=True)
        return ctypes.CDLL(str(library))


def get_default_memory_pool():
    return SimpleNamespace(free_all_blocks=lambda: None)


def _current():
    """Return the device, for a function whose parameter has its name, as in CuPy."""
    return device


cuda = SimpleNamespace(
    MemoryPointer=MemoryPointer,
    memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
    runtime=SimpleNamespace(
        getDeviceCount=lambda: len(device.cards),
        getDevice=lambda: device.card,
        setDevice=lambda device: _current().select(device),
        getDeviceProperties=lambda device: _current().properties(device),
        memGetInfo=lambda: (device.free_bytes, 2**31),
    ),
    Stream=Stream,
    Event=Event,
    get_elapsed_time=get_elapsed_time,
    alloc_pinned_memory=alloc_pinned_memory,
)
