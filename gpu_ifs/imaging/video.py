"""Writes MP4, WebM and GIF files through PyAV, a frame at a time."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.errors import InputError, MachineError, first_line, warn
from gpu_ifs.files import StrPath
from gpu_ifs.imaging.image import ImageSpec


@dataclass(frozen=True)
class VideoFormat:
    """A container, with its encoder and that encoder's settings."""

    container: str
    media_type: str
    encoder: str
    options: dict[str, str]
    pixels: str
    pixels_with_alpha: str | None
    longest_side: int


# Browsers play only 4:2:0. The rates are set by quality, as fractals vary too much for a bit rate.
VIDEO_FORMATS = {
    ".mp4": VideoFormat(
        "mp4", "video/mp4", "libx264", {"crf": "17", "preset": "veryfast"}, "yuv420p", None, 16_384
    ),
    ".webm": VideoFormat(
        "webm",
        "video/webm",
        "libvpx-vp9",
        {"crf": "24", "b": "0", "cpu-used": "5", "row-mt": "1"},
        "yuv420p",
        "yuva420p",
        16_384,
    ),
    ".gif": VideoFormat("gif", "image/gif", "gif", {}, "pal8", "pal8", 65_535),
}

# The pixels are sRGB, so they have BT.709's primaries. These are the codes of ITU-T H.273.
_COLOR_TAGS = {"colorspace": 1, "color_primaries": 1, "color_trc": 13, "color_range": 1}
_TO_YUV = "out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd+full_chroma_inp"
_FASTEST_GIF = 50  # Frames a second. Browsers slow a faster one down.
_INDEX_BYTES, _INDEX_BYTES_PER_FRAME = 4096, 48


def video_format(path: StrPath) -> VideoFormat | None:
    return VIDEO_FORMATS.get(Path(path).suffix.lower())


def check_video(path: StrPath, kind: VideoFormat, spec: ImageSpec, fps: Fraction) -> None:
    """Raise any error that encoding such frames would, so that it comes before the long work."""
    faults = {
        "transparency; use .webm, .gif or numbered pictures": spec.transparent
        and not kind.pixels_with_alpha,
        "16 bits; use numbered pictures": spec.bits == 16,
        f"a side of over {kind.longest_side:,} pixels": max(spec.size) > kind.longest_side,
        f"over {_FASTEST_GIF} frames a second": kind.container == "gif" and fps > _FASTEST_GIF,
    }
    if fault := next((name for name, found in faults.items() if found), None):
        raise InputError(f"cannot write {path}: this kind of video cannot have {fault}")
    try:
        import av
    except ImportError as error:
        raise MachineError(
            f'writing {path} needs PyAV; run: pip install "gpu-ifs[video]". '
            "Numbered pictures, such as frames/%04d.png, need nothing more"
        ) from error
    if kind.encoder not in av.codecs_available:
        raise MachineError(f"cannot write {path}: this build of PyAV has no {kind.encoder} encoder")
    if (size := _coded_size(kind, spec)) != spec.size:
        warn(f"browsers need even sides in an MP4, so its edge is repeated to {size[0]}x{size[1]}")


class VideoWriter:
    """Encodes frames of 8-bit RGBA into a stream. `close` ends the file after those so far."""

    def __init__(
        self, stream: BinaryIO, kind: VideoFormat, spec: ImageSpec, fps: Fraction, frames: int
    ) -> None:
        import av

        self._size, self._tick, self.frames = _coded_size(kind, spec), 1 / fps, 0
        # Room is kept for an MP4's index at its start, so that it plays while it loads.
        room = {"moov_size": str(_INDEX_BYTES + _INDEX_BYTES_PER_FRAME * frames)}
        with _reported():
            opened: Any = av.open(
                stream,
                "w",
                kind.container,
                container_options=room if kind.container == "mp4" else {},
            )
            self._file = opened
            self._video = opened.add_stream(kind.encoder, fps, dict(kind.options))
            self._video.width, self._video.height = self._size
            self._video.pix_fmt = kind.pixels_with_alpha if spec.transparent else kind.pixels
            self._video.codec_context.thread_type = "AUTO"
            for name, code in _COLOR_TAGS.items() if kind.pixels != "pal8" else ():
                setattr(self._video.codec_context, name, code)
            self._graph = self._converter(self._video.pix_fmt)

    def write(self, pixels: Bytes) -> None:
        import av

        width, height = self._size
        if pixels.shape[:2] != (height, width):
            rows, columns, _ = pixels.shape
            pixels = np.pad(pixels, [(0, height - rows), (0, width - columns), (0, 0)], "edge")
        with _reported():
            frame = av.VideoFrame.from_ndarray(pixels, "rgba")
            frame.pts, frame.time_base = self.frames, self._tick
            self._graph.push(frame)
            self._encode_converted()
        self.frames += 1

    def close(self) -> None:
        with _reported():
            self._graph.push(None)
            self._encode_converted()
            self._file.mux(self._video.encode(None))
            self._file.close()

    def _encode_converted(self) -> None:
        import av

        with suppress(av.error.BlockingIOError, av.error.EOFError):
            while True:
                frame = self._graph.pull()
                frame.pict_type = 0  # The encoder chooses. A new frame asks to be a key frame.
                self._file.mux(self._video.encode(frame))

    def _converter(self, pixel_format: str) -> Any:
        """Return the filters that take RGBA to the encoder's own pixels."""
        import av.filter

        graph: Any = av.filter.Graph()
        width, height = self._size
        source = graph.add_buffer(width=width, height=height, format="rgba", time_base=self._tick)
        sink = graph.add("buffersink")
        if pixel_format != "pal8":
            graph.link_nodes(
                source, graph.add("scale", _TO_YUV), graph.add("format", pixel_format), sink
            )
        else:
            # Each frame has its own palette, and no dither, which would crawl.
            split, choose = graph.add("split"), graph.add("palettegen", "stats_mode=single")
            apply = graph.add("paletteuse", "new=1:dither=none")
            graph.link_nodes(source, split, apply, sink)
            split.link_to(choose, 1, 0)
            choose.link_to(apply, 0, 1)
        graph.configure()
        return graph


def _coded_size(kind: VideoFormat, spec: ImageSpec) -> tuple[int, int]:
    width, height = (side + side % 2 * (kind.container == "mp4") for side in spec.size)
    return width, height


@contextmanager
def _reported() -> Iterator[None]:
    import av

    try:
        yield
    except av.error.FFmpegError as error:
        raise MachineError(f"the video cannot be encoded: {first_line(error)}") from error
