"""A file's entries, and how one is picked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol, TypeVar

from gpu_ifs.errors import InputError, quoted, shortened, suggestion, warn
from gpu_ifs.model.scene import Scene

MAX_ENTRIES = 100_000


class Match(IntEnum):
    """How much a text looks like a format."""

    NO = 0
    MAYBE = 1  # This is enough if the file's suffix names the format.
    SURE = 2


@dataclass(frozen=True)
class Entry:
    """One named scene of a file, which is not built until it is asked for.

    Args:
        name: Its name, which need not be unique.
        maps: How many maps it has, for listings.
        build: Returns the Scene. It runs only on request, so that one entry's faults and warnings
            do not affect the others.
        is_remark: Whether it is empty or holds prose. The default entry is the first that is not.
        is_template: Whether it is worth listing even with no maps, for the settings that it holds.
    """

    name: str
    maps: int
    build: Callable[[], Scene]
    is_remark: bool = False
    is_template: bool = False


class _Listed(Protocol):
    """What `pick` needs of an entry. Palettes are picked in the same way."""

    @property
    def name(self) -> str: ...

    @property
    def is_remark(self) -> bool: ...


Listed = TypeVar("Listed", bound=_Listed)


def pick(entries: Sequence[Listed], wanted: str | int | None) -> Listed:
    """Return the entry that is wanted, or for None the first that is not a remark.

    Text is tried as a name, and then as a position from 1. An int or "#N" is tried as a position
    first.
    """
    if wanted is None:
        return next((entry for entry in entries if not entry.is_remark), entries[0])
    text = str(wanted).strip()
    digits = text.removeprefix("#")
    is_number = digits.isascii() and digits.isdigit() and len(digits) < 10
    numbered = entries[int(digits) - 1] if is_number and 1 <= int(digits) <= len(entries) else None
    if numbered and (not isinstance(wanted, str) or text.startswith("#")):
        return numbered

    named = _positions_named(entries, text)
    if len(named) > 1:
        others = shortened(", ".join(f"#{number}" for number in named[1:]))
        warn(f"{len(named)} entries are named {quoted(text)}; taking #{named[0]}, not {others}")
    if named:
        return entries[named[0] - 1]
    if numbered:
        return numbered
    count = "1 entry" if len(entries) == 1 else f"{len(entries)} entries"
    hint = "" if is_number else suggestion(text, (entry.name for entry in entries))
    raise InputError(f"no entry {quoted(text)} among its {count}{hint}")


def _positions_named(entries: Sequence[_Listed], name: str) -> list[int]:
    """Return the positions, from 1, of the entries that have this name.

    If none has it exactly, differences in case, spacing and a "(3D)" mark are ignored.
    """

    def loose(text: str) -> str:
        return "".join(text.casefold().split()).removesuffix("(3d)")

    listed, loose_name = list(enumerate(entries, 1)), loose(name)
    return [number for number, entry in listed if entry.name == name] or [
        number for number, entry in listed if loose(entry.name) == loose_name
    ]
