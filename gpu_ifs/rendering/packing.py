"""Arrays as compact bytes, for a checkpoint or a network. Nothing here is pickled.

A message is a line of JSON, and then each array that it lists: little-endian, in C order, deflated.
"""

import json
import math
import operator
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError
from gpu_ifs.rendering.region_render import FinishedRegion

Arrays = dict[str, NDArray[Any]]

_DTYPES = ("<u2", "<u4", "<u8", "<f8")
_MAX_INFLATION = 1032  # Deflate can do no better.
_CHUNK = 2**12
_MISREADINGS = (
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
    zlib.error,
)


def pack(facts: dict[str, Any], **arrays: NDArray[Any] | None) -> list[bytes]:
    """Return a message, in parts, of JSON facts and of the arrays that are not None."""
    listed, bodies = {}, []
    for name, array in arrays.items():
        if array is None:
            continue
        # A histogram's upper words are nearly always 0, and deflate is slow to find that out.
        narrow = array.dtype == np.uint64 and array.max(initial=0) < 2**32
        dtype, deflate = "<u4" if narrow else array.dtype.newbyteorder("<").str, zlib.compressobj(1)
        body = [deflate.compress(np.ascontiguousarray(row, dtype).data) for row in array]
        bodies += [*filter(None, body), deflate.flush()]
        length = sum(map(len, body)) + len(bodies[-1])
        listed[name] = {"dtype": dtype, "shape": array.shape, "bytes": length}
    return [json.dumps(facts | {"arrays": listed}).encode() + b"\n", *bodies]


def facts_of(message: bytes) -> dict[str, Any]:
    """Return a message's JSON, without unpacking its arrays."""
    with reading():
        return dict(json.loads(message[: message.index(b"\n")]))


def unpack(message: bytes) -> tuple[dict[str, Any], Arrays]:
    facts, start, arrays = facts_of(message), message.index(b"\n") + 1, {}
    with reading():
        for name, entry in facts.pop("arrays").items():
            body = memoryview(message)[start : start + entry["bytes"]]
            arrays[name] = _array(body, entry["dtype"], entry["shape"])
            start += entry["bytes"]
    return facts, arrays


def pack_region(finished: FinishedRegion, **facts: Any) -> list[bytes]:
    """Return the message of a finished region. Stored checkpoints call its pixels "levels"."""
    facts["plotted"] = finished.plotted
    return pack(facts, levels=finished.pixels, density=finished.density)


def unpack_region(message: bytes) -> FinishedRegion:
    facts, arrays = unpack(message)
    return FinishedRegion(arrays.get("levels"), arrays.get("density"), facts["plotted"])


def damaged() -> InputError:
    return InputError("it is damaged")


@contextmanager
def reading() -> Iterator[None]:
    """Report any error of the block as damage. The block may then trust a message's facts."""
    try:
        yield
    except InputError:
        raise
    except _MISREADINGS:
        raise damaged() from None


def _array(body: memoryview, kind: str, shape: list[int]) -> NDArray[Any]:
    dtype = np.dtype(_DTYPES[_DTYPES.index(kind)])
    size = math.prod(map(operator.index, shape)) * dtype.itemsize
    if not 0 <= size <= _MAX_INFLATION * len(body):
        raise damaged()
    # It is inflated in chunks, so that an overlong stream cannot fill the memory.
    inflater, data, filled = zlib.decompressobj(), np.empty(size, np.uint8), 0
    for start in range(0, len(body), _CHUNK):
        chunk = np.frombuffer(inflater.decompress(body[start : start + _CHUNK]), np.uint8)
        if filled + len(chunk) > size:
            raise damaged()
        data[filled : filled + len(chunk)] = chunk
        filled += len(chunk)
    if filled < size or not inflater.eof:
        raise damaged()
    array = data.view(dtype).reshape(shape)
    return array.astype(np.uint64) if kind == "<u4" else array
