"""Spools a picture to a memory-mapped file, for writers that want all of it as one array."""

import io
import mmap
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gpu_ifs.imaging.image import Strips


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
