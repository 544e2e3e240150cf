"""Finds the scene that gpu-ifs stores in a picture, or the flame that another program stores there.

The pixels are never decoded.
"""

import os
import re
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NoReturn

from gpu_ifs.errors import InputError, first_line
from gpu_ifs.formats.scene.writer import FIRST_LINE
from gpu_ifs.formats.text import MAX_FILE_BYTES, check_size, decode

SUFFIXES = (".png", ".tif", ".tiff")
PNG_KEYWORD = "gpu-ifs scene"

_GENOMES = (b"flam3_genome", b"ember_genome")  # The second is Fractorium's.
_SIGNATURE = re.compile(
    rb"(?P<png>\x89PNG\r\n\x1a\n)|(?P<tiff>II[*+]\0|MM\0[*+])|(?P<jpeg>\xff\xd8\xff)"
    rb"|(?P<other>GIF8[79]a|RIFF....WEBP|BM....\0{4}|P[1-6]\s++(?:#.*+\s++)*+\d++\s++\d++\s)"
)
_NO_PICTURE = "cannot read the image: it is not a PNG or a TIFF"
_CHUNK = struct.Struct(">I4s")


def picture_kind(stream: BinaryIO) -> str | None:
    """Return "png", "tiff", "jpeg" or "other" if the stream holds a picture."""
    found = _SIGNATURE.match(stream.read(256))
    stream.seek(0)
    return found.lastgroup if found else None


def read_text(stream: BinaryIO) -> str:
    """Return the text of the scene or the flame in a picture's metadata, or "" if it has none."""
    readers = {"png": _from_png, "tiff": _from_tiff, "jpeg": _from_jpeg}
    if (kind := picture_kind(stream)) is None:
        raise InputError(_NO_PICTURE)
    try:
        data = readers[kind](stream) if kind in readers else b""
    except Exception as error:  # The libraries raise many types for a damaged file.
        raise InputError(f"cannot read the image: {first_line(error)}") from error
    return decode(data) if data.startswith(FIRST_LINE.encode()) or b"<flame" in data else ""


def refuse_text(text: str, path: str) -> NoReturn:
    """Raise InputError for a text of no known format in a file that is named as a picture."""
    raise InputError(f"{path}: {_NO_PICTURE}")


def _from_png(stream: BinaryIO) -> bytes:
    """Return the text of the scene's chunk, or else of a flame's.

    Pillow is not used, as it would inflate every other text too, and miss one that an editor moved
    to the end.
    """
    flame = b""
    try:
        for keyword, text in _texts(stream, (PNG_KEYWORD.encode(), *_GENOMES)):
            if keyword not in _GENOMES:
                return text
            flame = flame or text
    except InputError:
        if not flame:
            raise
    return flame


def _texts(stream: BinaryIO, keywords: tuple[bytes, ...]) -> Iterator[tuple[bytes, bytes]]:
    """Yield the keyword and the text of each of a PNG's chunks that has one of these keywords."""
    stream.seek(8)
    while len(head := stream.read(_CHUNK.size)) == _CHUNK.size:
        length, kind = _CHUNK.unpack(head)
        if kind == b"IEND":
            return
        if not kind.isalpha():
            break
        start = stream.read(min(80, length))
        if kind in (b"tEXt", b"zTXt", b"iTXt") and start.partition(b"\0")[0] in keywords:
            check_size(length - len(start))
            data = start + stream.read(length - len(start))
            if stream.read(4) != zlib.crc32(data, zlib.crc32(kind)).to_bytes(4):
                break
            keyword, _, body = data.partition(b"\0")
            yield keyword, _chunk_text(kind, body)
        else:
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


def _from_tiff(stream: BinaryIO) -> bytes:
    import logging

    import tifffile

    logging.getLogger("tifffile").addHandler(logging.NullHandler())
    with tifffile.TiffFile(stream) as image:
        return image.pages.first.description.encode()


def _from_jpeg(stream: BinaryIO) -> bytes:
    from PIL import JpegImagePlugin

    comments = (
        data for kind, data in JpegImagePlugin.JpegImageFile(stream).applist if kind == "COM"
    )
    return next((each.partition(b":")[2] for each in comments if each.startswith(_GENOMES)), b"")
