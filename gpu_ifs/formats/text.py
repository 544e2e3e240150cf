"""Opens a file or standard input, and turns its bytes into text, whatever their encoding."""

import codecs
import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO, TextIO

from gpu_ifs.errors import InputError, check_count
from gpu_ifs.files import StrPath, expanded

MAX_FILE_BYTES = 64 * 2**20
MAX_LINES = 4_000_000
STANDARD_INPUT = "-"

_MAX_PIPED_BYTES = 2**30  # A picture may be larger than a text.

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Ctrl-Z ends a DOS file, and byte order marks are left in the middle where files were joined.
_INVISIBLE = re.compile("[\x1a\ufeff\u200b\u200e\u200f\u2060]")
_WINDOWS_LINE_END = re.compile(r"\r(?<!\r\r)\r*+\n")
_CODE_FENCE = re.compile(r"^ *(?:```|~~~)[\w-]* *$", re.MULTILINE)


def name_of(path: StrPath) -> str:
    """Return what messages, scenes and default file names call a source."""
    return "stdin" if path == STANDARD_INPUT else str(path)


@contextmanager
def opened(path: StrPath) -> Iterator[BinaryIO]:
    """Yield a stream that can seek, even over a pipe. The text "-" means standard input."""
    try:
        if path == STANDARD_INPUT:
            yield io.BytesIO(_standard_input(sys.stdin))
        elif Path(expanded(path)).is_dir():
            raise InputError("this is a folder, not a file")
        else:
            with Path(expanded(path)).open("rb") as stream:
                yield stream if stream.seekable() else io.BytesIO(_piped(stream))
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}") from error


@lru_cache(maxsize=1)
def _standard_input(stream: TextIO | None) -> bytes:
    """Return all of standard input. It is kept, as it can be read only once."""
    if stream is None:
        raise InputError("there is no standard input")
    return _piped(stream.buffer) if hasattr(stream, "buffer") else stream.read().encode()


def _piped(stream: BinaryIO) -> bytes:
    kept = io.BytesIO()
    while chunk := stream.read(2**20):
        kept.write(chunk)
        check_count(kept.tell(), _MAX_PIPED_BYTES, "bytes in the pipe")
    return kept.getvalue()


def read_text(path: StrPath, max_lines: int = MAX_LINES) -> str:
    """Return a file's text, as `decode` gives it."""
    with opened(path) as stream:
        return decode(stream.read(MAX_FILE_BYTES + 1), max_lines)


def check_size(size: int) -> None:
    """Raise InputError if a text of this many bytes is too large to read."""
    if size > MAX_FILE_BYTES:
        raise InputError(f"the text is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")


def decode(data: bytes, max_lines: int = MAX_LINES) -> str:
    """Return the text with "\\n" line ends, and without invisible marks or Markdown's code fences.

    No line is removed, so that a message can give a line's number in the file.
    """
    check_size(len(data))
    mark, encoding = encoding_of(data)
    text = data.removeprefix(mark).decode(encoding, errors="replace").rstrip("\0")
    if "\0" in text.partition("\x1a")[0]:
        raise InputError("this is not a text file; save a workbook or document as CSV or text")
    text = _WINDOWS_LINE_END.sub("\n", text).replace("\r", "\n")
    check_count(text.count("\n"), max_lines, "lines")
    text = _CODE_FENCE.sub("", _INVISIBLE.sub("", text))
    if not text.strip():
        raise InputError("the file is empty")
    return text


def encoding_of(data: bytes) -> tuple[bytes, str]:
    """Return the byte order mark that starts the data, if any, and the encoding of the rest."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return mark, encoding
    # UTF-16 without a mark is recognised by the zero byte in each digit and space.
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[start::2].count(0) > len(data) / 4 > 8 * data[1 - start :: 2].count(0):
            return b"", encoding
    mark = codecs.BOM_UTF8 if data.startswith(codecs.BOM_UTF8) else b""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Numbers are ASCII in every legacy code page, so a wrong guess can only spoil names.
        return mark, "cp1252"
    return mark, "utf-8"


def with_blank_marks(text: str) -> str:
    """Return the text as `decode` would, but with spaces in place of what that removes."""
    text = _WINDOWS_LINE_END.sub(lambda found: "\n".rjust(len(found[0])), text)
    return _INVISIBLE.sub(" ", text.replace("\r", "\n").replace("\0", " "))
