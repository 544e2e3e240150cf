"""What the tests run over the mocked driver. Each trial needs a process of its own."""

from typing import NamedTuple
from unittest import mock

import numpy as np

import gpu_ifs
from gpu_ifs.backends.gpu.device import Buffers
from gpu_ifs.backends.gpu.launch_queue import LaunchQueue
from gpu_ifs.layouts import Declarations
from support import tour
from support.cuda_driver import MID_RANGE, Card, install

SMALL_CARD = Card("Mocked integrated card", 2, 2048, 2**24, is_integrated=True)

_FILL = """
extern "C" __global__ void __launch_bounds__(32)
fill(unsigned* words, unsigned value) { words[blockIdx.x * 32 + threadIdx.x] = value; }
"""


class Toured(NamedTuple):
    """What a tour made at each of the driver's paces, and what the driver saw."""

    late: dict
    eager: dict
    spoiled: list  # With a wait left out, and with one buffer where two should take turns.
    log: list
    faults: list
    sources: set


def take_tour(card):
    driver = install(card)
    import cupy

    stops = [stop for stop in tour.GPU_STOPS if stop is not tour.tuned_flames]
    late = tour.take("cuda", stops=stops)
    with mock.patch.object(LaunchQueue, "wait"):
        unawaited = tour.take("cuda", stops=[tour.in_strips])
    driver.is_eager = True
    with mock.patch.object(Buffers, "get", _without_turns(Buffers.get)):
        overwritten = tour.take("cuda", stops=[tour.in_strips])
    cupy.cuda.set_allocator(None)  # Each array then has guards of its own.
    eager = tour.take("cuda", stops=stops)
    driver.runs = False  # These differ only inside the kernel, and are slow to build for the host.
    tour.take("cuda", stops=[tour.tuned_flames])
    sources = {function.source for function in driver.functions.values()} - {""}
    return Toured(late, eager, [unawaited, overwritten], driver.log, driver.faults, sources)


def _without_turns(get):
    return lambda buffers, name, *more: get(buffers, name.rstrip(" 01"), *more)


def render_in_no_time():
    """Return a long render's log and pixels, and the error once each launch lacks an argument."""
    driver = install(runs=False)
    tour.skip_self_tests()
    picture = gpu_ifs.render(gpu_ifs.load("fern"), size=(320, 200), samples=1e10, backend="cuda")
    declared = Declarations.kernel_parameters
    Declarations.kernel_parameters = lambda *given: declared(*given)[:-1]
    try:
        gpu_ifs.render(gpu_ifs.load("fern"), size=(8, 8), backend="cuda")
    except gpu_ifs.MachineError as error:
        return driver.log, picture.pixels, str(error)
    return driver.log, picture.pixels, ""


def misuse():
    """Return the error that CuPy raises for each wrong use, or None if it raises none."""
    install(MID_RANGE, SMALL_CARD)
    import cupy

    cupy.cuda.set_allocator(None)  # In the pool, a small array is only a part of an allocation.
    fill = cupy.RawModule(code=_FILL).get_function("fill")
    words, seven, host = cupy.empty(32, np.uint32), np.uint32(7), np.zeros(33, np.uint32)
    with cupy.cuda.Device(1):
        foreign = np.uint64((kept := cupy.empty(32, np.uint32)).data.ptr)

    def time_too_early():
        start, end = cupy.cuda.Event(), cupy.cuda.Event()
        start.record(), end.record()
        cupy.cuda.get_elapsed_time(start, end)

    uses = {
        "right": lambda: fill((1,), (32,), (words, seven)),
        "missing argument": lambda: fill((1,), (32,), (words,)),
        "wide argument": lambda: fill((1,), (32,), (words, 7)),
        "swapped arguments": lambda: fill((1,), (32,), (seven, words)),
        "host's pointer": lambda: fill((1,), (32,), (np.uint64(host.ctypes.data), seven)),
        "other device's pointer": lambda: fill((1,), (32,), (foreign, seven)),
        "large block": lambda: fill((1,), (64,), (words, seven)),
        "tall grid": lambda: fill((1, 2**16), (32,), (words, seven)),
        "long upload": lambda: words.data.copy_from_host_async(host.ctypes.data, host.nbytes),
        "long download": lambda: words.data.copy_to_host(host.ctypes.data, host.nbytes),
        "long memset": lambda: (words.data + 4).memset_async(0, words.nbytes),
        "early clock": time_too_early,
        "no such device": lambda: cupy.cuda.Device(2).use(),
        "too much memory": lambda: cupy.empty(MID_RANGE.memory_bytes, np.uint8),
        "unmocked call": lambda: cupy.cuda.malloc_managed(8),
        "stray write": lambda: fill((2,), (32,), (words, seven)),
    }

    def error_of(use):
        try:
            use()
            cupy.cuda.Device().synchronize()
        except (RuntimeError, MemoryError) as error:
            return str(error)
        return None

    errors = {name: error_of(use) for name, use in uses.items()}
    del kept
    return errors


def queue_work():
    """Use a second card through pinned memory and events, and return what the host sees."""
    driver = install(MID_RANGE, SMALL_CARD)
    import cupy
    import cupyx

    fill, seen = cupy.RawModule(code=_FILL).get_function("fill"), {}
    with cupy.cuda.Device(1) as device:
        seen["properties"] = cupy.cuda.runtime.getDeviceProperties(device.id)
        seen["multiprocessors"] = cupy.cuda.runtime.deviceGetAttribute(
            cupy.cuda.runtime.cudaDevAttrMultiProcessorCount, device.id
        )
        first, second = cupy.empty(64, np.uint32), cupy.empty(64, np.uint32)
        pinned, start, end = cupyx.zeros_pinned(64, np.uint32), cupy.cuda.Event(), cupy.cuda.Event()
        seen["memory"] = device.mem_info
        driver.log.clear()
        start.record()
        first.data.memset_async(1, first.nbytes)
        fill((1,), (32,), (first, np.uint32(7)))
        second.data.copy_from_device_async(first.data, first.nbytes)
        second.data.copy_to_host_async(pinned.ctypes.data, pinned.nbytes)
        end.record()
        fill((2,), (32,), (first, np.uint32(8)))
        seen["before"] = pinned.tolist(), end.done
        end.synchronize()
        seen["after"] = pinned.tolist(), end.done
        seen["milliseconds"] = cupy.cuda.get_elapsed_time(start, end)
        seen["last"] = first.get().tolist()
    return seen, driver.log
