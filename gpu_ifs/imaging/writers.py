"""Writes picture files, a strip at a time. The path's suffix picks the format."""

import io
import mmap
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError
from gpu_ifs.files import StrPath, atomic_write, check_writable, expanded
from gpu_ifs.formats.settings import DEFAULT_DPI
from gpu_ifs.imaging.image import ImageSpec, Strips, at_depth, encoded_in_order, srgb_profile
from gpu_ifs.imaging.png_file import write_png

_FORMATS = {".png": "png", ".tif": "tiff", ".tiff": "tiff", ".jpg": "jpeg", ".jpeg": "jpeg"}
_FORMATS |= {".exr": "exr", ".npy": "npy"}
_MAX_JPEG_SIDE = 65_500
# Deflate can grow noise a little, and classic TIFF's offsets stop at 4 GiB.
_MAX_CLASSIC_TIFF_BYTES = 2**32 - 2**26


def holds_density(path: StrPath) -> bool:
    """Return whether the file stores the density, as a .npy does, rather than pixels."""
    return _format_of(path) == "npy"


def check_output(path: StrPath, spec: ImageSpec) -> None:
    """Raise any error that writing this picture would, so that it comes before the render."""
    if _format_of(path) == "jpeg":
        faults = {
            "transparency": spec.transparent,
            "16 bits": spec.bits == 16,
            f"a side of over {_MAX_JPEG_SIDE:,} pixels": max(spec.size) > _MAX_JPEG_SIDE,
        }
        if fault := next((name for name, found in faults.items() if found), None):
            raise InputError(f"cannot write {path}: a JPEG cannot have {fault}; use .png or .tif")
    check_writable(path)


def write_picture(path: StrPath, strips: Strips, spec: ImageSpec) -> None:
    """Write the strips, which hold the density for a .npy and 16-bit RGBA for other formats."""
    file_format, folder = _format_of(path), Path(expanded(path)).resolve().parent
    with atomic_write(path) as stream:
        if file_format == "jpeg":
            _write_jpeg(stream, strips, spec, folder)
        elif file_format == "exr":
            _write_exr(stream, strips, spec, folder)
        else:
            write = {"png": write_png, "tiff": _write_tiff, "npy": _write_npy}[file_format]
            write(stream, strips, spec)


def _format_of(path: StrPath) -> str:
    file_format = _FORMATS.get(Path(path).suffix.lower())
    if file_format is None:
        raise InputError(
            f"cannot write {path}: a picture's file ends in .png, .tif, .jpg, .exr or .npy"
        )
    return file_format


def _write_tiff(stream: BinaryIO, strips: Strips, spec: ImageSpec) -> None:
    import tifffile

    def encoded(strip: NDArray[np.uint16]) -> bytes:
        stored = spec.stored(strip).astype(f"<u{spec.bits // 8}")
        stored[:, 1:] -= stored[:, :-1].copy()  # TIFF's horizontal predictor.
        return zlib.compress(stored.data, 1)

    (width, height), dpi = spec.size, spec.dpi or DEFAULT_DPI
    big = width * height * spec.channels * spec.bits // 8 > _MAX_CLASSIC_TIFF_BYTES
    with tifffile.TiffWriter(stream, bigtiff=big, byteorder="<", ome=False) as writer:
        writer.write(
            encoded_in_order(encoded, strips),
            shape=(height, width, spec.channels),
            dtype=f"<u{spec.bits // 8}",
            photometric="rgb",
            planarconfig="contig",
            extrasamples=["unassalpha"] if spec.transparent else None,
            rowsperstrip=spec.strip_rows,
            compression="zlib",
            predictor="horizontal",
            resolution=(dpi, dpi),
            resolutionunit="inch",
            iccprofile=srgb_profile(),
            description=spec.scene_text,
            software="gpu-ifs",
            metadata=None,
        )


def _write_jpeg(stream: BinaryIO, strips: Strips, spec: ImageSpec, folder: Path) -> None:
    from PIL import Image

    with spooled((at_depth(strip, 8) for strip in strips), stream, folder) as (pixels, output):
        image = Image.frombuffer("RGBX", spec.size, pixels, "raw", "RGBX", 0, 1)  # type: ignore[arg-type]
        # Thin coloured filaments do not survive chroma subsampling.
        settings: dict[str, Any] = {"quality": 95, "subsampling": 0, "icc_profile": srgb_profile()}
        image.save(output, "JPEG", dpi=(spec.dpi or 0,) * 2, **settings)  # type: ignore[arg-type]


def _write_exr(stream: BinaryIO, strips: Strips, spec: ImageSpec, folder: Path) -> None:
    import OpenEXR

    encoded = np.linspace(0, 1, 2**16, dtype=np.float32)
    linear = np.where(encoded < 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)

    def premultiplied(strip: NDArray[np.uint16]) -> NDArray[np.float16]:
        """Return the strip in linear light and multiplied by alpha, as OpenEXR requires."""
        values = linear[strip]
        values[..., 3] = 1
        values *= encoded[strip[..., 3:]]
        return np.ascontiguousarray(values[..., : spec.channels], np.float16)

    # ZIP keeps several copies of sixteen rows, which takes too much memory in a very wide picture.
    method = OpenEXR.ZIP_COMPRESSION if spec.size[0] <= 2**15 else OpenEXR.ZIPS_COMPRESSION
    header = {"compression": method, "type": OpenEXR.scanlineimage}
    if spec.dpi:
        header["xDensity"] = float(spec.dpi)
    with spooled(map(premultiplied, strips), stream, folder) as (pixels, output):
        array = np.frombuffer(pixels, np.float16).reshape(*spec.size[::-1], spec.channels)
        OpenEXR.File(header, {"RGBA"[: spec.channels]: array}).write(output)


def _write_npy(stream: BinaryIO, strips: Strips, spec: ImageSpec) -> None:
    header = {"descr": "<f8", "fortran_order": False, "shape": spec.size[::-1]}
    np.lib.format.write_array_header_1_0(stream, header)
    for strip in strips:
        stream.write(np.ascontiguousarray(strip, "<f8").data)


class _PageReleasingStream(io.RawIOBase):
    """An output stream that, at each write, frees the mapped pages that have been read so far."""

    def __init__(self, stream: BinaryIO, mapped: mmap.mmap) -> None:
        self._stream, self._mapped = stream, mapped
        self.failure: OSError | None = None

    def write(self, data: bytes) -> int:  # type: ignore[override]
        if hasattr(mmap, "MADV_DONTNEED"):
            self._mapped.madvise(mmap.MADV_DONTNEED)
        # The error is raised later, as a C++ writer would hide a full disk behind one of its own.
        try:
            self._stream.write(data)
        except OSError as error:
            self.failure = error
        return len(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        try:
            return self._stream.seek(offset, whence)
        except OSError as error:
            self.failure = error
            return offset

    def tell(self) -> int:
        return self._stream.tell()


@contextmanager
def spooled(
    strips: Strips, stream: BinaryIO, folder: Path
) -> Iterator[tuple[mmap.mmap, io.RawIOBase]]:
    """Yield the strips' bytes, mapped from a file in `folder`, and a stream to use for `stream`.

    Writing through that stream keeps the picture from filling the memory.
    """
    import tempfile

    with tempfile.TemporaryFile(dir=folder) as spool:
        for strip in strips:
            spool.write(strip.data)
        spool.flush()
        mapped = mmap.mmap(spool.fileno(), 0, access=mmap.ACCESS_READ)
        try:
            output = _PageReleasingStream(stream, mapped)
            yield mapped, output
            if output.failure:
                raise output.failure
        finally:
            # If the writer still holds a view, the mapping is closed when that view is freed.
            with suppress(BufferError):
                mapped.close()
