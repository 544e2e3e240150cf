"""A file of checksummed records that a crash at any moment leaves readable.

    header   magic, version, where the log ends, where the tail lies, CRC-32
    log      records that stay
    tail     at most one record, which the next commit replaces

A record is a length, a CRC-32 and that many bytes. Nothing that the header points to is ever
written over: a commit writes elsewhere, syncs, and then rewrites the header, which fits one sector.
"""

import os
import struct
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.files import atomic_write
from gpu_ifs.rendering.packing import damaged

VERSION = 1

_MAGIC = b"gpu-ifs checkpoint\n\0"
_HEADER = struct.Struct(f"<{len(_MAGIC)}sIQQQ")
_CRC = struct.Struct("<I")
_FRAME = struct.Struct("<QI")
_LOG_START = _HEADER.size + _CRC.size
_LOCKED_BYTE = 2**40  # Windows lets no other program read a locked byte, so it is past the end.


def create(path: Path, first: bytes) -> None:
    """Write a new journal that holds one record."""
    record = b"".join(_framed([first]))
    with atomic_write(path) as stream:
        stream.write(_header(_LOG_START + len(record), 0, 0) + record)


@contextmanager
def reported(path: Path) -> Iterator[None]:
    """Give an error from the block the checkpoint's name, and say what to do."""
    try:
        yield
    except InputError as error:
        raise InputError(
            f"cannot use the checkpoint {path}: {error}. It is untouched; "
            "delete it or name another to start afresh"
        ) from None
    except OSError as error:
        raise MachineError(
            f"cannot use the checkpoint {path}: {error.strerror or error}. "
            "What it holds is safe; mend that and run the same command again"
        ) from error


class Journal:
    """An open journal, locked against other renders. Opening it only checks the header."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("r+b", buffering=0)
        try:
            _lock(self._file.fileno())
            self._log_end, self._tail_start, self._tail_end = self._read_header()
        except BaseException:
            self._file.close()
            raise

    def log(self) -> Iterator[bytes]:
        """Return the records that are in the log now."""
        return self._records(_LOG_START, self._log_end)

    def tail(self) -> bytes | None:
        return next(self._records(self._tail_start, self._tail_end), None)

    def commit(self, parts: Sequence[bytes], stays: bool) -> None:
        """Replace the tail with a record, which joins the log if it `stays`."""
        record = _framed(parts)
        length = sum(map(len, record))
        if self._tail_end:  # The old tail is in the way, so the record first goes past it.
            start = max(self._tail_end, self._log_end + length)
            self._write(start, record)
            self._point_to(self._log_end, start, start + length)
        start, end = self._log_end, self._log_end + length
        self._write(start, record)
        self._point_to(*((end, 0, 0) if stays else (start, start, end)))
        self._file.truncate(end)

    def close(self) -> None:
        self._file.close()

    def _read_header(self) -> tuple[int, int, int]:
        data = self._read(0, _LOG_START)
        if not data.startswith(_MAGIC):
            raise InputError("it is not a gpu-ifs checkpoint, or it is damaged")
        if len(data) < _LOG_START:
            raise damaged()
        _, version, log_end, tail_start, tail_end = _HEADER.unpack_from(data)
        if _CRC.unpack_from(data, _HEADER.size)[0] != zlib.crc32(data[: _HEADER.size]):
            raise damaged()
        if version > VERSION:
            raise InputError(f"it has version {version}, so it needs a newer gpu-ifs")
        if max(log_end, tail_end) > os.fstat(self._file.fileno()).st_size:
            raise damaged()
        if log_end <= _LOG_START or not (
            tail_start == tail_end == 0 or log_end <= tail_start < tail_end
        ):
            raise damaged()
        return log_end, tail_start, tail_end

    def _records(self, start: int, end: int) -> Iterator[bytes]:
        while start < end:
            if start + _FRAME.size > end:
                raise damaged()
            length, crc = _FRAME.unpack(self._read(start, _FRAME.size))
            start += _FRAME.size + length
            if start > end or zlib.crc32(record := self._read(start - length, length)) != crc:
                raise damaged()
            yield record

    def _read(self, start: int, length: int) -> bytes:
        self._file.seek(start)
        data = self._file.read(length)
        while len(data) < length and (more := self._file.read(length - len(data))):
            data += more
        return data

    def _write(self, start: int, parts: Sequence[bytes]) -> None:
        self._file.seek(start)
        for part in parts:
            left = memoryview(part)
            while left:
                left = left[self._file.write(left) :]
        os.fsync(self._file.fileno())

    def _point_to(self, log_end: int, tail_start: int, tail_end: int) -> None:
        self._write(0, [_header(log_end, tail_start, tail_end)])
        self._log_end, self._tail_start, self._tail_end = log_end, tail_start, tail_end


def _header(log_end: int, tail_start: int, tail_end: int) -> bytes:
    fields = _HEADER.pack(_MAGIC, VERSION, log_end, tail_start, tail_end)
    return fields + _CRC.pack(zlib.crc32(fields))


def _framed(parts: Sequence[bytes]) -> list[bytes]:
    crc = 0
    for part in parts:
        crc = zlib.crc32(part, crc)
    return [_FRAME.pack(sum(map(len, parts)), crc), *parts]


def _lock(descriptor: int) -> None:
    """Lock the file until it is closed or the process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError("another render is using it") from None
    except OSError:  # Some network file systems have no locks.
        pass
