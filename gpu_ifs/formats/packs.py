"""Writes packs, which are files of several entries, and saves one entry into a pack.

A flame's file cannot say "fit the frame", so a scene for one must have a size, a fixed frame and
flam3's look. `rendering/saving.py` works those out.
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from gpu_ifs.errors import InputError, check_count, located, quoted, warn_of
from gpu_ifs.files import StrPath, atomic_write, check_writable, expanded
from gpu_ifs.formats.entry import MAX_ENTRIES
from gpu_ifs.formats.packing import Packing, Parsed, Span
from gpu_ifs.formats.registry import Format, format_of, identified, suffixes_where
from gpu_ifs.formats.scene import embedded
from gpu_ifs.formats.sources import either, scene_text
from gpu_ifs.formats.splicing import Edit, StoredText
from gpu_ifs.formats.text import MAX_FILE_BYTES, check_size, decode, opened
from gpu_ifs.model.scene import Scene

_KINDS = f"a {either(suffixes_where(lambda each: each.packing))} file"


def pack_text(scenes: Sequence[Scene], suffix: str) -> str:
    """Return the scenes as the text of one new file. Warnings name what its format leaves out.

    Raises:
        InputError: The suffix's format holds only one scene, or a scene does not fit it.
    """
    file_format = format_of(f"pack{suffix}")
    if not file_format or not file_format.packing:
        raise InputError(f"only {_KINDS} holds several scenes, and not {quoted(suffix)}")
    if not scenes:
        raise InputError("a pack needs at least one scene")
    check_count(len(scenes), MAX_ENTRIES, "entries")
    with _each_warning_once():
        text = file_format.packing().joined([scene_text(each, file_format) for each in scenes])
    check_size(len(text.encode(errors="replace")))  # A larger file could not be read back.
    return text


def can_hold_entries(path: StrPath) -> bool:
    """Return whether this is an existing file whose content is a pack that can take an entry."""
    try:
        _opened_pack(path)
    except InputError:
        return False
    return True


def save_entry(scene: Scene, path: Path, index: int | None) -> int:
    """Save a scene into an existing pack, and leave every other byte of the file as it is.

    Warnings name what the format leaves out.

    Args:
        scene: The scene to save.
        path: The file. Its content tells its format.
        index: The entry to replace, from 0 and counting broken ones. None adds one at the end.

    Returns:
        The index of the saved entry.

    Raises:
        InputError: The scene does not fit the format, or saving it would harm another entry. The
            file is then unchanged.
    """
    check_writable(path)
    with located(f"cannot write {path}"):
        pack = _opened_pack(path)
        stored, count = pack.stored, len(pack.parsed)
        if index is not None and not 0 <= index < count:
            raise InputError(f"it has no entry #{index + 1}; the last is #{count}")
        written = scene_text(scene, pack.file_format).removesuffix("\n")
        written = pack.packing.spelled_for(written, stored.text, stored.encoding)
        edits = _adding(pack, written) if index is None else _replacing(pack, written, index)
        data, index = stored.edited(edits), count if index is None else index
        _check_read_back(pack, data, path, written, index)
    with atomic_write(path) as stream:
        stream.write(data)
    return index


@dataclass(frozen=True)
class _Pack:
    """A file's entries, and where each lies in its text."""

    file_format: Format
    packing: Packing
    parsed: list[Parsed]
    stored: StoredText
    view: str
    spans: list[Span]


def _opened_pack(path: StrPath) -> _Pack:
    if "\0" in str(path) or not _is_file(path):  # Reading a pipe would use it up.
        raise InputError("there is no such file to save an entry into")
    with opened(Path(path)) as stream:
        is_picture = embedded.picture_kind(stream)
        stream.seek(0)
        data = b"" if is_picture else stream.read(MAX_FILE_BYTES + 1)
    file_format, text = (None, "") if is_picture else identified(decode(data), path)
    if not file_format or not file_format.packing:
        raise InputError(f"an entry can be saved only into {_KINDS}")
    packing, stored = file_format.packing(), StoredText(data)
    parsed = packing.parsed(text, Path(path).name)
    for view in stored.views():
        if spans := packing.spans(view, parsed):
            return _Pack(file_format, packing, parsed, stored, view, spans)
    raise InputError("its entries are missing, encoded or damaged; save to a new file")


def _is_file(path: StrPath) -> bool:
    try:
        return Path(expanded(path)).is_file()
    except OSError:
        return False


def _replacing(pack: _Pack, written: str, index: int) -> list[Edit]:
    start, end = span = pack.spans[index]
    written = pack.packing.replacement(written, pack.stored.text[start:end], pack.view[start:end])
    return [Edit(start, end, pack.stored.in_style_of(span, written))]


def _adding(pack: _Pack, written: str) -> list[Edit]:
    """Put the entry after the last one and its comments, and so before a closing tag or Ctrl-Z."""
    stored, first, last = pack.stored, pack.spans[0], pack.spans[-1]
    extra = pack.packing.addition(stored.text, pack.spans)
    gap = pack.packing.gap.match(stored.text, last.end)
    assert gap
    line_end = stored.last_line_end(*gap.span())
    place = gap.end() if line_end is None else line_end
    added = pack.packing.between + written + extra.after_new + "\n" * (place == len(stored.text))
    return [
        Edit(first.start, first.start, stored.in_style_of(first, extra.before_first)),
        Edit(last.end, last.end, extra.after_last),
        Edit(place, place, stored.in_style_of(last, added)),
    ]


def _check_read_back(pack: _Pack, data: bytes, path: Path, written: str, index: int) -> None:
    """Raise InputError unless the new bytes hold the written entry, and the others as they were."""
    file_format, text = identified(decode(data), path)
    found = pack.packing.parsed(text, path.name) if file_format is pack.file_format else []
    wanted = [*pack.parsed[:index], *pack.packing.parsed(written, ""), *pack.parsed[index + 1 :]]
    if len(found) != max(len(pack.parsed), index + 1) or _contents(found) != _contents(wanted):
        raise InputError(
            "the entry cannot be put there without changing how the file reads; save to a new file"
        )
    with located("the entry would not open again"):
        found[index].entry.build()


def _contents(parsed: Sequence[Parsed]) -> list[tuple[bool, object]]:
    return [(each.is_closed, each.content) for each in parsed]


@contextmanager
def _each_warning_once() -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    for warning in {str(each.message): each.message for each in caught}.values():
        assert isinstance(warning, Warning)
        warn_of(warning)
