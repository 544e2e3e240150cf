"""Changes parts of a text file, and keeps every other byte whatever its encoding and wrapping."""

import html
import quopri
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gpu_ifs.errors import InputError
from gpu_ifs.formats.text import encoding_of, with_blank_marks
from gpu_ifs.formats.wrapping import with_blank_wrapping

_LINE_END = re.compile(r"\r(?<!\r\r)\r*+\n|[\r\n]")
_MARGIN = re.compile(r"(?:[ \t>|]|&gt;)*+")
_PAGE_LINE_END = re.compile(r"(?i)<br ?/?>")
_ESCAPED_START = re.compile(r"&((?:amp;)*+)(?:lt|#0*60|#x3c);")
_ENCODED_VALUE = re.compile(r'=3D["&]')


class Edit(NamedTuple):
    """The text that takes the place of that from `start` to `end`."""

    start: int
    end: int
    text: str


class StoredText:
    """A file's text with its own line ends and marks, from which the same bytes can be made."""

    def __init__(self, data: bytes) -> None:
        self._mark, self.encoding = encoding_of(data)
        unit = len("\n".encode(self.encoding))
        whole = len(data) - len(data) % unit  # A file that is cut short may end in half a letter.
        self._errors, self._rest = "surrogatepass" if unit > 1 else "surrogateescape", data[whole:]
        try:
            self.text = data[len(self._mark) : whole].decode(self.encoding, self._errors)
        except UnicodeDecodeError:
            raise InputError(f"its {self.encoding} text is damaged; save to a new file") from None

    def views(self) -> Iterator[str]:
        """Yield the text with spaces for invisible marks, and then also for any wrapping."""
        yield (plain := with_blank_marks(self.text))
        yield with_blank_wrapping(plain)

    def last_line_end(self, start: int, end: int) -> int | None:
        """Return where the last line end in this part starts, or None if it has none."""
        return max(
            (each.start() for each in _LINE_END.finditer(self.text, start, end)), default=None
        )

    def in_style_of(self, span: tuple[int, int], new: str) -> str:
        """Return new text with the line ends, the margin and the escapes of a part of the file."""
        start, end = span
        line_start = max(self.text.rfind(each, 0, start) for each in "\r\n") + 1
        margin = _MARGIN.fullmatch(self.text, line_start, start)
        page_line_end = _PAGE_LINE_END.search(self.text, start, end)
        if escaped := _ESCAPED_START.match(self.text, start):
            for _ in range(1 + escaped[1].count(";")):
                new = html.escape(new)
        between = "\n".join(each[0] if each else "" for each in (page_line_end, margin))
        new = new.replace("\n", between)
        if len(_ENCODED_VALUE.findall(self.text, start, end)) > 1:
            new = quopri.encodestring(new.encode(errors="replace")).decode()
        line_ends = _LINE_END.findall(self.text, start, end) or _LINE_END.findall(self.text)
        return new.replace("\n", Counter(line_ends or ["\n"]).most_common(1)[0][0])

    def edited(self, edits: Sequence[Edit]) -> bytes:
        """Return the file's bytes after these edits, which are in order and do not overlap."""
        parts, kept = [], 0
        for start, end, text in edits:
            parts += [self.text[kept:start], text]
            kept = end
        text = "".join([*parts, self.text[kept:]])
        return self._mark + text.encode(self.encoding, self._errors) + self._rest
