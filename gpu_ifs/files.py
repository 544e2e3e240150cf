"""Output files, which appear whole or not at all, and safe names for them."""

import errno
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gpu_ifs.errors import InputError, MachineError, quoted

StrPath = str | os.PathLike[str]

# These mean that the path is wrong. Any other error is the machine's, such as a full disk.
_PATH_ERRNOS = {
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

_MAX_CHARACTERS, _MAX_BYTES = 60, 120  # File systems allow a whole name 255 bytes.
# Windows opens a device for these, whatever follows the first dot.
_WINDOWS_DEVICE = r"(?i)^(con|prn|aux|nul|(com|lpt)[0-9\u00b9\u00b2\u00b3])(?=\.|$)"


def expanded(path: StrPath) -> str:
    """Return the path with a leading `~` replaced by the home folder, as a shell would do."""
    text = os.fspath(path)
    if not text.startswith("~") or "\0" in text or os.path.lexists(text):
        return text
    return os.path.expanduser(text)  # noqa: PTH111 - Path raises for a user who does not exist.


def check_writable(path: StrPath) -> None:
    """Raise the error that `atomic_write` would raise, so that it comes before any long work."""
    with _translated_errors(path):
        temporary = _temporary_beside(_destination(path))
        temporary.touch(exist_ok=False)
        temporary.unlink()


@contextmanager
def atomic_write(path: StrPath) -> Iterator[BinaryIO]:
    """Yield a stream whose contents replace the file at `path` only if the block completes."""
    with _translated_errors(path):
        destination = _destination(path)
        temporary = _temporary_beside(destination)
        try:
            anonymous = _anonymous_file(destination.parent)
            with anonymous or temporary.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
                if anonymous:
                    _link_or_copy(anonymous, temporary)
            with suppress(OSError):
                temporary.chmod(stat.S_IMODE(destination.stat().st_mode))
            temporary.replace(destination)
        finally:
            temporary.unlink(missing_ok=True)


def _anonymous_file(folder: Path) -> BinaryIO | None:
    """Return a file that has no name yet, or None where that is impossible, as outside Linux.

    Such a file vanishes with the process, so even `kill -9` leaves nothing behind.
    """

    def opener(path: str, flags: int) -> int:
        return os.open(path, os.O_TMPFILE | os.O_RDWR, 0o666)

    try:
        return open(str(folder), "w+b", opener=opener)
    except (AttributeError, OSError):
        return None


def _link_or_copy(stream: BinaryIO, path: Path) -> None:
    """Give an anonymous file the name `path`, or copy it there if it cannot be linked."""
    try:
        # Python calls linkat(), which follows the link in /proc, only if given a descriptor.
        os.link(f"/proc/self/fd/{stream.fileno()}", path, src_dir_fd=stream.fileno())
    except OSError:
        import shutil

        stream.seek(0)
        with path.open("xb") as copy:
            shutil.copyfileobj(stream, copy)
            copy.flush()
            os.fsync(copy.fileno())


def _destination(path: StrPath) -> Path:
    """Return the file to replace, following links. Refuse a folder, device or read-only file."""
    if "\0" in os.fspath(path):
        raise InputError(f"cannot write {quoted(path)}: a file's name cannot hold a NUL character")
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


def _temporary_beside(destination: Path) -> Path:
    return destination.with_name(f".gpu-ifs-{os.urandom(6).hex()}.part")


@contextmanager
def _translated_errors(path: StrPath) -> Iterator[None]:
    """Turn an OSError from the block into an InputError or a MachineError that names the path."""
    try:
        yield
    except OSError as error:
        kind = InputError if error.errno in _PATH_ERRNOS else MachineError
        raise kind(f"cannot write {path}: {error.strerror or error}") from error


def safe_stem(name: str) -> str:
    """Return the name as a file's stem, which may be empty.

    The stem has no separator or control code, and does not start like an option or a hidden file.
    """
    stem = re.sub(r"[^\w.-]+", "_", name).lstrip("_.-")[:_MAX_CHARACTERS]
    stem = stem.encode()[:_MAX_BYTES].decode(errors="ignore").rstrip("_.-")
    return re.sub(_WINDOWS_DEVICE, r"\1_", stem)
