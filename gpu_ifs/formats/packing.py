"""What `packs.py` must know of a format whose files hold several entries."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from gpu_ifs.formats.entry import Entry


class Parsed(NamedTuple):
    """An entry as its reader sees it. Two with equal `content` give equal scenes."""

    entry: Entry
    is_closed: bool
    content: object


class Span(NamedTuple):
    """Where an entry's text lies in a file's."""

    start: int
    end: int


class Addition(NamedTuple):
    """The text that must come with a new last entry."""

    before_first: str = ""
    after_last: str = ""  # It follows the entry that was the last.
    after_new: str = ""


class Packing(ABC):
    """How one format's entries are joined into a file, and found in one.

    A `view` is a file's text with spaces for whatever the reader passes over, so that each
    character keeps its place.
    """

    between: ClassVar[str]  # The line ends that part two entries.
    gap: ClassVar[re.Pattern[str]]  # Matches any run of white space and comments.

    @abstractmethod
    def joined(self, texts: Sequence[str]) -> str:
        """Return a new file, from what the writer gave for each scene."""

    @abstractmethod
    def parsed(self, text: str, path: str) -> list[Parsed]:
        """Return the entries that the reader lists, in its order."""

    @abstractmethod
    def spans(self, view: str, parsed: Sequence[Parsed]) -> list[Span] | None:
        """Return where each of these entries lies, or None if the view shows other entries."""

    @abstractmethod
    def spelled_for(self, written: str, text: str, encoding: str) -> str:
        """Return a written entry in characters that a file with this text and encoding can take."""

    @abstractmethod
    def replacement(self, written: str, old: str, old_view: str) -> str:
        """Return what takes an old entry's place. Raise InputError if that would lose another."""

    def addition(self, text: str, spans: Sequence[Span]) -> Addition:
        """Return what a file needs, beside the entry itself, to take one more."""
        return Addition()
