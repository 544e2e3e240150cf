"""Finds the scene that gpu-ifs stores in a PNG or TIFF. The pixels are never decoded."""

import os
import struct
import zlib
from pathlib import Path

from gpu_ifs.errors import InputError, first_line
from gpu_ifs.files import expanded
from gpu_ifs.formats.scene.writer import FIRST_LINE
from gpu_ifs.formats.text import MAX_FILE_BYTES, check_size, decode

SUFFIXES = (".png", ".tif", ".tiff")
PNG_KEYWORD = "gpu-ifs scene"

_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_CHUNK = struct.Struct(">I4s")


def read_text(path: Path) -> str:
    """Return the TOML text of the scene in a picture's metadata."""
    path = Path(expanded(path))
    try:
        data = _from_png(path) if path.suffix.lower() == ".png" else _from_tiff(path)
    except Exception as error:  # The libraries raise many types for a damaged file.
        raise InputError(f"cannot read the image: {first_line(error)}") from error
    if not data.startswith(FIRST_LINE.encode()):
        raise InputError(
            "the image holds no scene: gpu-ifs did not write it, or an editor dropped its metadata"
        )
    return decode(data)


def _from_png(path: Path) -> bytes:
    """Return the text of the scene's chunk, or nothing if the PNG has none.

    Pillow is not used, as it would inflate every other text too, and miss one that an editor moved
    to the end.
    """
    label = PNG_KEYWORD.encode() + b"\0"
    with path.open("rb") as stream:
        if stream.read(len(_PNG_SIGNATURE)) != _PNG_SIGNATURE:
            raise InputError("it is not a PNG")
        while len(head := stream.read(_CHUNK.size)) == _CHUNK.size:
            length, kind = _CHUNK.unpack(head)
            if kind == b"IEND":
                return b""
            if not kind.isalpha():
                break
            start = stream.read(min(len(label), length))
            if kind in (b"tEXt", b"zTXt", b"iTXt") and start == label:
                check_size(length - len(label))
                body = stream.read(length - len(label))
                if stream.read(4) != zlib.crc32(body, zlib.crc32(kind + label)).to_bytes(4):
                    break
                return _chunk_text(kind, body)
            stream.seek(length - len(start) + 4, os.SEEK_CUR)
    raise InputError("it is damaged or cut short")


def _chunk_text(kind: bytes, body: bytes) -> bytes:
    if kind == b"iTXt":  # Two flags, a language and a translated keyword come first.
        is_deflated, body = body[0], body[2:].split(b"\0", 2)[2]
    else:
        is_deflated = kind == b"zTXt"
        body = body[is_deflated:]
    if not is_deflated:
        return body
    inflater = zlib.decompressobj()
    check_size(len(text := inflater.decompress(body, MAX_FILE_BYTES + 1)))
    if not inflater.eof:
        raise InputError("its scene is cut short")
    return text


def _from_tiff(path: Path) -> bytes:
    import logging

    import tifffile

    logging.getLogger("tifffile").addHandler(logging.NullHandler())
    with tifffile.TiffFile(path) as image:
        return image.pages.first.description.encode()
