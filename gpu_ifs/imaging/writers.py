"""Picture files, written a strip at a time. The extension picks the format."""

import zlib
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError
from gpu_ifs.files import StrPath, check_writable, expanded, whole_file
from gpu_ifs.formats.print_size import DEFAULT_DPI
from gpu_ifs.imaging.image import ImageSpec, Strips, at_depth, encoded_in_order, srgb_profile
from gpu_ifs.imaging.png_file import write_png
from gpu_ifs.imaging.spool import spooled

_KINDS = {".png": "png", ".tif": "tiff", ".tiff": "tiff", ".jpg": "jpeg", ".jpeg": "jpeg"}
_KINDS |= {".exr": "exr", ".npy": "npy"}
_LONGEST_JPEG_SIDE = 65_500
# Deflate can grow noise a little, and classic TIFF's offsets stop at 4 GiB.
_MOST_CLASSIC_TIFF_BYTES = 2**32 - 2**26


def holds_density(path: StrPath) -> bool:
    return _kind(path) == "npy"


def check_output(path: StrPath, details: ImageSpec) -> None:
    """Fails now for all that would fail after the work."""
    if _kind(path) == "jpeg":
        faults = {
            "transparency": details.transparent,
            "16 bits": details.bits == 16,
            f"a side of over {_LONGEST_JPEG_SIDE:,} pixels": max(details.size) > _LONGEST_JPEG_SIDE,
        }
        if fault := next((name for name, found in faults.items() if found), None):
            raise InputError(f"cannot write {path}: a JPEG cannot have {fault}; use .png or .tif")
    check_writable(path)


def write_picture(path: StrPath, strips: Strips, details: ImageSpec) -> None:
    """The strips hold the density for a `.npy`, and levels for all else."""
    kind, folder = _kind(path), Path(expanded(path)).resolve().parent
    with whole_file(path) as stream:
        if kind == "jpeg":
            _write_jpeg(stream, strips, details, folder)
        elif kind == "exr":
            _write_exr(stream, strips, details, folder)
        else:
            {"png": write_png, "tiff": _write_tiff, "npy": _write_npy}[kind](
                stream, strips, details
            )


def _kind(path: StrPath) -> str:
    kind = _KINDS.get(Path(path).suffix.lower())
    if kind is None:
        raise InputError(f"cannot write {path}: a picture ends in .png, .tif, .jpg, .exr or .npy")
    return kind


def _write_tiff(stream: BinaryIO, strips: Strips, details: ImageSpec) -> None:
    import tifffile

    def encoded(strip: NDArray[np.uint16]) -> bytes:
        stored = details.stored(strip).astype(f"<u{details.bits // 8}")
        stored[:, 1:] -= stored[:, :-1].copy()  # TIFF's horizontal predictor.
        return zlib.compress(stored.data, 1)

    (width, height), dpi = details.size, details.dpi or DEFAULT_DPI
    big = width * height * details.channels * details.bits // 8 > _MOST_CLASSIC_TIFF_BYTES
    with tifffile.TiffWriter(stream, bigtiff=big, byteorder="<", ome=False) as writer:
        writer.write(
            encoded_in_order(encoded, strips),
            shape=(height, width, details.channels),
            dtype=f"<u{details.bits // 8}",
            photometric="rgb",
            planarconfig="contig",
            extrasamples=["unassalpha"] if details.transparent else None,
            rowsperstrip=details.strip_rows,
            compression="zlib",
            predictor="horizontal",
            resolution=(dpi, dpi),
            resolutionunit="inch",
            iccprofile=srgb_profile(),
            description=details.scene_text,
            software="gpu-ifs",
            metadata=None,
        )


def _write_jpeg(stream: BinaryIO, strips: Strips, details: ImageSpec, folder: Path) -> None:
    from PIL import Image

    with spooled((at_depth(strip, 8) for strip in strips), stream, folder) as (pixels, output):
        image = Image.frombuffer("RGBX", details.size, pixels, "raw", "RGBX", 0, 1)  # type: ignore[arg-type]
        # Thin coloured filaments do not survive chroma subsampling.
        settings: dict[str, Any] = {"quality": 95, "subsampling": 0, "icc_profile": srgb_profile()}
        image.save(output, "JPEG", dpi=(details.dpi or 0,) * 2, **settings)  # type: ignore[arg-type]


def _write_exr(stream: BinaryIO, strips: Strips, details: ImageSpec, folder: Path) -> None:
    import OpenEXR

    encoded = np.linspace(0, 1, 2**16, dtype=np.float32)
    linear = np.where(encoded < 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)

    def light(strip: NDArray[np.uint16]) -> NDArray[np.float16]:
        """Linear and multiplied by alpha, as OpenEXR asks."""
        values = linear[strip]
        values[..., 3] = 1
        values *= encoded[strip[..., 3:]]
        return np.ascontiguousarray(values[..., : details.channels], np.float16)

    # ZIP holds sixteen rows several times over, which is too much of a very wide picture.
    method = OpenEXR.ZIP_COMPRESSION if details.size[0] <= 2**15 else OpenEXR.ZIPS_COMPRESSION
    header = {"compression": method, "type": OpenEXR.scanlineimage}
    if details.dpi:
        header["xDensity"] = float(details.dpi)
    with spooled(map(light, strips), stream, folder) as (pixels, output):
        array = np.frombuffer(pixels, np.float16).reshape(*details.size[::-1], details.channels)
        OpenEXR.File(header, {"RGBA"[: details.channels]: array}).write(output)


def _write_npy(stream: BinaryIO, strips: Strips, details: ImageSpec) -> None:
    header = {"descr": "<f8", "fortran_order": False, "shape": details.size[::-1]}
    np.lib.format.write_array_header_1_0(stream, header)
    for strip in strips:
        stream.write(np.ascontiguousarray(strip, "<f8").data)
