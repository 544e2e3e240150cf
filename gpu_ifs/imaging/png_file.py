"""Writes a PNG from strips. No library both streams one and compresses it on several threads."""

import os
import struct
import zlib
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.files import StrPath
from gpu_ifs.formats.scene.embedded import PNG_KEYWORD
from gpu_ifs.imaging.image import ImageSpec, Strips, encoded_in_order, srgb_profile

_COMPRESSION_LEVEL = 3  # This takes half the default's time, for a few percent more bytes.
_RGB, _RGBA = 2, 6
_PROFILE_NAME = b"sRGB\0\0"
_ZLIB_HEADER, _LAST_BLOCK = b"\x78\x5e", b"\x03\x00"


def write_png(stream: BinaryIO, strips: Strips, spec: ImageSpec) -> None:
    def chunk(kind: bytes, data: bytes) -> None:
        checksum = zlib.crc32(data, zlib.crc32(kind))
        stream.write(struct.pack(">I4s", len(data), kind) + data + struct.pack(">I", checksum))

    stream.write(b"\x89PNG\r\n\x1a\n")
    color_type = _RGBA if spec.transparent else _RGB
    chunk(b"IHDR", struct.pack(">IIBB3x", *spec.size, spec.bits, color_type))
    if spec.dpi is not None:
        per_metre = round(spec.dpi / 0.0254)
        chunk(b"pHYs", struct.pack(">II?", per_metre, per_metre, True))
    chunk(b"iCCP", _PROFILE_NAME + zlib.compress(srgb_profile()))
    chunk(b"tEXt", f"{PNG_KEYWORD}\0{spec.scene_text}".encode("ascii"))

    header, adler = _ZLIB_HEADER, zlib.adler32(b"")
    for rows, blocks in encoded_in_order(lambda strip: _deflated(strip, spec), strips):
        chunk(b"IDAT", header + blocks)
        header, adler = b"", zlib.adler32(rows.data, adler)
    chunk(b"IDAT", _LAST_BLOCK + struct.pack(">I", adler))
    chunk(b"IEND", b"")


def is_own_png(path: StrPath) -> bool:
    """Return whether the file is a PNG as gpu-ifs wrote it.

    An editor may keep the scene's chunk, but not straight after a profile of the same name.
    """
    if not os.path.isfile(path):  # noqa: PTH113 - Path raises for a very long name.
        return False
    with suppress(OSError), Path(path).open("rb") as stream:
        before, _, after = stream.read(4096).partition(b"iCCP" + _PROFILE_NAME)
        next_chunk = after[int.from_bytes(before[-4:]) - len(_PROFILE_NAME) + 8 :]
        return next_chunk.startswith(f"tEXt{PNG_KEYWORD}\0".encode())
    return False


def _deflated(strip: NDArray[np.uint16], spec: ImageSpec) -> tuple[NDArray[np.uint8], bytes]:
    """Return the strip as PNG rows with no filter, and those rows as deflate blocks.

    The blocks end on a byte boundary, so that the next strip's can follow them.
    """
    samples = np.ascontiguousarray(spec.stored(strip), f">u{spec.bits // 8}")
    rows = np.pad(samples.view(np.uint8).reshape(len(strip), -1), [(0, 0), (1, 0)])
    deflater = zlib.compressobj(_COMPRESSION_LEVEL, wbits=-zlib.MAX_WBITS)
    return rows, deflater.compress(rows.data) + deflater.flush(zlib.Z_SYNC_FLUSH)
