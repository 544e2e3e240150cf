"""Output files, which appear whole or not at all."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gpu_ifs.errors import InputError, MachineError, quoted

StrPath = str | os.PathLike[str]

_WRONG_PATH = {
    errno.EACCES,
    errno.EINVAL,
    errno.EISDIR,
    errno.ELOOP,
    errno.ENAMETOOLONG,
    errno.ENOENT,
    errno.ENOTDIR,
    errno.EPERM,
    errno.EROFS,
}


def expanded(path: StrPath) -> str:
    """Return the path with a leading `~` replaced by the home folder, as a shell would do."""
    text = os.fspath(path)
    if not text.startswith("~") or "\0" in text or os.path.lexists(text):
        return text
    return os.path.expanduser(text)  # noqa: PTH111 - Path raises for a user who does not exist.


def check_writable(path: StrPath) -> None:
    """Fails now, as `whole_file` would fail after the work."""
    with _reported(path):
        scratch = _scratch_beside(_destination(path))
        scratch.touch(exist_ok=False)
        scratch.unlink()


@contextmanager
def whole_file(path: StrPath) -> Iterator[BinaryIO]:
    """A stream whose contents take the place of `path` only if the block completes."""
    with _reported(path):
        destination = _destination(path)
        scratch = _scratch_beside(destination)
        try:
            nameless = _nameless_file(destination.parent)
            with nameless or scratch.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
                if nameless:
                    _give_name(nameless, scratch)
            with suppress(OSError):
                shutil.copymode(destination, scratch)
            scratch.replace(destination)
        finally:
            scratch.unlink(missing_ok=True)


def _nameless_file(folder: Path) -> BinaryIO | None:
    """On Linux, a file that vanishes with the process, so that `kill -9` leaves no litter."""

    def opener(path: str, flags: int) -> int:
        return os.open(path, os.O_TMPFILE | os.O_RDWR, 0o666)

    try:
        return open(str(folder), "w+b", opener=opener)
    except (AttributeError, OSError):
        return None


def _give_name(stream: BinaryIO, path: Path) -> None:
    try:
        # Only with a descriptor does Python make the call that follows the link.
        os.link(f"/proc/self/fd/{stream.fileno()}", path, src_dir_fd=stream.fileno())
    except OSError:
        stream.seek(0)
        with path.open("xb") as copy:
            shutil.copyfileobj(stream, copy)
            copy.flush()
            os.fsync(copy.fileno())


def _destination(path: StrPath) -> Path:
    """The file to replace: a link's target, and never a folder, a device or a read-only file."""
    if "\0" in os.fspath(path):
        raise InputError(f"cannot write {quoted(path)}: a file's name cannot hold a NUL")
    destination = Path(os.path.realpath(expanded(path)))
    if not destination.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
    if destination.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if destination.exists() and not destination.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    if destination.exists() and not os.access(destination, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    return destination


def _scratch_beside(destination: Path) -> Path:
    return destination.with_name(f".gpu-ifs-{os.urandom(6).hex()}.part")


@contextmanager
def _reported(path: StrPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        kind = InputError if error.errno in _WRONG_PATH else MachineError
        raise kind(f"cannot write {path}: {error.strerror or error}") from error
