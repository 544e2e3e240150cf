"""Output files, which appear whole or not at all, and safe names for them."""

import errno
import os
import re
import stat
import sys
import time
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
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
_NOT_ON_WINDOWS = r'[<>:"|?*\x00-\x1f]'  # After a colon, Windows would write a hidden stream.
# Virus scanners and thumbnailers hold a file open for a moment. These waits add up to 2.55 s.
_BUSY_WAITS = tuple(0.01 * 2**doublings for doublings in range(8))


def expanded(path: StrPath) -> str:
    """Return the path with a leading `~` replaced by the home folder, as a shell would do."""
    text = os.fspath(path)
    if not text.startswith("~") or "\0" in text or os.path.lexists(text):
        return text
    return os.path.expanduser(text)  # noqa: PTH111 - Path raises for a user who does not exist.


def check_writable(path: StrPath) -> None:
    """Raise the error that `atomic_write` would raise, so that it comes before any long work."""
    with _translated_errors(path):
        destination = _destination(path)
        trial = _temporary_in(destination.parent)
        if sys.platform == "win32":
            # It refuses a path that is too long only when it is used. The real name is not tried,
            # as a program that looked at it just then would keep the deleted file in being.
            length = len(destination.name.encode("utf-16-le", "surrogatepass")) // 2
            trial = trial.with_name(trial.name.ljust(length, "x"))
        _try_creating(trial)


def make_folder(path: Path) -> None:
    """Create a folder and its parents, unless they exist."""
    if "\0" not in str(path) and not os.path.lexists(path):
        with _translated_errors(path):
            path.mkdir(parents=True, exist_ok=True)


def _try_creating(path: Path) -> None:
    """Create a new file and delete it again. Windows does the deleting itself."""
    if sys.platform == "win32":
        os.close(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL | os.O_TEMPORARY))
    else:
        path.touch(exist_ok=False)
        path.unlink()


def is_same_file(one: StrPath, other: StrPath) -> bool:
    """Return whether two paths name one file, which need not exist yet.

    Windows and macOS ignore a name's case, and only the system knows what else it ignores.
    """
    first, second = (Path(os.path.realpath(expanded(path))) for path in (one, other))
    try:
        return first.samefile(second)
    except OSError:
        return first == second


def first_free(path: Path, taken: Container[Path] = ()) -> Path:
    """Return the first of a.png, a-2.png, a-3.png and so on that neither exists nor is `taken`."""
    numbered = (path.with_name(f"{path.stem}-{number}{path.suffix}") for number in count(2))
    paths = chain([path], numbered)
    return next(each for each in paths if not os.path.lexists(each) and each not in taken)


def remove(path: Path) -> None:
    """Delete a file, if it exists."""
    _once_it_is_free(lambda: path.unlink(missing_ok=True))


@contextmanager
def atomic_write(path: StrPath) -> Iterator[BinaryIO]:
    """Yield a stream whose contents replace the file at `path` only if the block completes."""
    with _translated_errors(path):
        destination = _destination(path)
        temporary = _temporary_in(destination.parent)
        try:
            anonymous = _anonymous_file(destination.parent)
            with anonymous or temporary.open("x+b") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
                if anonymous:
                    _link_or_copy(anonymous, temporary)
            with suppress(OSError):
                temporary.chmod(stat.S_IMODE(destination.stat().st_mode))
            _replace(temporary, destination, path)
        finally:
            remove(temporary)


def _replace(finished: Path, destination: Path, path: StrPath) -> None:
    """Rename a finished file. If Windows will not let the old one go, keep it under a new name."""
    try:
        _once_it_is_free(lambda: finished.replace(destination))
    except PermissionError as error:
        if sys.platform != "win32":
            raise
        kept = destination.with_stem(f"{destination.stem}-{os.urandom(3).hex()}")
        finished.rename(kept)
        raise MachineError(
            f"cannot write {path}: another program may have it open; the new file is {kept}"
        ) from error


def _once_it_is_free(change: Callable[[], object]) -> None:
    """Rename or delete a file. Windows refuses that while a program has it open, so wait a bit."""
    for seconds in _BUSY_WAITS if sys.platform == "win32" else ():
        with suppress(PermissionError):
            change()
            return
        time.sleep(seconds)
    change()


def _anonymous_file(folder: Path) -> BinaryIO | None:
    """Return a file that vanishes with the process, or None where there is none, as on macOS.

    Even `kill -9` then leaves nothing behind. On Linux the file has no name, and Windows deletes
    its name when it is closed.
    """

    def opener(path: str, flags: int) -> int:
        if sys.platform == "win32":
            return os.open(path, flags | os.O_TEMPORARY)
        return os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666)

    try:
        return open(str(_temporary_in(folder)), "x+b", opener=opener)
    except (AttributeError, OSError):
        return None


def _link_or_copy(stream: BinaryIO, path: Path) -> None:
    """Give an anonymous file the name `path`, or copy it there if it cannot be linked."""
    try:
        if sys.platform == "win32":
            os.link(stream.name, path)
        else:  # Python calls linkat(), which follows the link in /proc, only if given a descriptor.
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
    if sys.platform == "win32":
        name = Path(path).name
        if found := re.search(_NOT_ON_WINDOWS, name):
            raise InputError(f"cannot write {path}: on Windows, a name cannot hold {found[0]!r}")
        if re.match(_WINDOWS_DEVICE, name):
            raise InputError(f"cannot write {path}: Windows keeps that name for a device")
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


def _temporary_in(folder: Path) -> Path:
    return folder / f".gpu-ifs-{os.urandom(6).hex()}.part"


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
