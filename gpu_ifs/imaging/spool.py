"""For writers that want the whole picture as one array: it lies on disk, mapped into memory."""

import io
import mmap
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gpu_ifs.imaging.image import Strips


class _Forgetful(io.RawIOBase):
    """Passes writes on, and with each lets go of the mapped pages that were read to make it."""

    def __init__(self, stream: BinaryIO, mapped: mmap.mmap) -> None:
        self._stream, self._mapped = stream, mapped
        self.failure: OSError | None = None

    def write(self, data: bytes) -> int:  # type: ignore[override]
        if hasattr(mmap, "MADV_DONTNEED"):
            self._mapped.madvise(mmap.MADV_DONTNEED)
        # Kept for later, because a C++ writer would hide a full disk behind an error of its own.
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
    """The strips' bytes, and the stream to write to in place of `stream`."""
    with tempfile.TemporaryFile(dir=folder) as spool:
        for strip in strips:
            spool.write(strip.data)
        spool.flush()
        mapped = mmap.mmap(spool.fileno(), 0, access=mmap.ACCESS_READ)
        try:
            output = _Forgetful(stream, mapped)
            yield mapped, output
            if output.failure:
                raise output.failure
        finally:
            with suppress(BufferError):  # The writer may still hold a view; it then goes with that.
                mapped.close()
