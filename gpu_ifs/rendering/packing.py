"""Arrays as compact bytes, for a checkpoint or a network. Nothing here is pickled.

A message is a line of JSON, and then each array that it lists: little-endian, in C order, deflated.
"""

import json
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]

_DTYPES = ("<u2", "<u4", "<u8", "<f8")


def pack(facts: dict[str, Any], **arrays: NDArray[Any] | None) -> list[bytes]:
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
    return dict(json.loads(message[: message.index(b"\n")]))


def unpack(message: bytes) -> tuple[dict[str, Any], Arrays]:
    facts, start, arrays = facts_of(message), message.index(b"\n") + 1, {}
    for name, entry in facts.pop("arrays").items():
        dtype = np.dtype(_DTYPES[_DTYPES.index(entry["dtype"])])
        size = int(np.prod(entry["shape"])) * dtype.itemsize
        body = zlib.decompress(memoryview(message)[start : start + entry["bytes"]], bufsize=size)
        array = np.frombuffer(body, dtype).reshape(entry["shape"])
        arrays[name] = array.astype(np.uint64) if dtype == "<u4" else array
        start += entry["bytes"]
    return facts, arrays
