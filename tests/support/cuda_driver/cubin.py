"""Reads what NVRTC's output, an ELF file, says of each kernel."""

import ctypes
import math
import struct
from typing import NamedTuple

_SIZED = 4  # The format of an attribute whose value has a length of its own.
_MAX_THREADS, _PARAMETER = 0x05, 0x17


class Signature(NamedTuple):
    """What a launch of a kernel must keep to."""

    parameter_sizes: list[int]
    most_threads: int


def signatures(image):
    """Return the Signature of each kernel, by name, in the cubin at this address."""
    return {
        name.removeprefix(".nv.info."): _signature(content)
        for name, content in _sections(image)
        if name.startswith(".nv.info.")
    }


def _sections(image):
    def read(form, offset):
        return struct.unpack(form, ctypes.string_at(image + offset, struct.calcsize(form)))

    assert read("4s", 0) == (b"\x7fELF",), "this is not a cubin"
    table, entry_size, count, names = read("<Q10xHHH", 0x28)
    headers = [read("<II16xQQ", table + index * entry_size) for index in range(count)]
    for name, _, offset, size in headers:
        title = ctypes.string_at(image + headers[names][2] + name).decode()
        if title.startswith(".nv.info"):  # Some other sections have a size but no bytes.
            yield title, ctypes.string_at(image + offset, size)


def _signature(attributes):
    sizes, most_threads, at = {}, 1024, 0
    while at < len(attributes):
        form, kind, length = struct.unpack_from("<BBH", attributes, at)
        if kind == _PARAMETER:
            ordinal, packed = struct.unpack_from("<4xH2xI", attributes, at + 4)
            sizes[ordinal] = packed >> 18
        if kind == _MAX_THREADS:
            most_threads = math.prod(struct.unpack_from("<3I", attributes, at + 4))
        at += 4 + (length if form == _SIZED else 0)
    return Signature([sizes[ordinal] for ordinal in range(len(sizes))], most_threads)
