"""Joins flames into a pack, and finds each one's place in a file."""

import re
from collections.abc import Sequence

from gpu_ifs.errors import InputError
from gpu_ifs.formats.flame import reader
from gpu_ifs.formats.flame.markup import Element, tag_spans
from gpu_ifs.formats.packing import Addition, Packing, Parsed, Span

_ROOT_START, _ROOT_END = '<flames name="gpu-ifs">\n', "\n</flames>"
_TAGS = ("flame", "jwf-flame")
_START = re.compile(r"(?i)<(?:jwf-)?flame\s")
_PROLOG = re.compile(r"(?s)(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^<>]*+>)*+")
# A flame that is cut short has its own tags, and lines that hold attributes or a palette's digits.
_REMAINS = re.compile(
    r"""(?ix) <(?: [^<\n]++
                 | <(?=/?(?:\w*xform|palette|color|symmetry|motion|layer|edit|\w*+(?:\s*\n|\Z)))
                 | \n\s*+(?=<|[^<\n]*=|[-.\da-f ]++(?:[\n<]|\Z)) )*+"""
)
_OPEN_VALUE = re.compile(r'="[^"]*+\Z')


class FlamePacking(Packing):
    """A pack is `<flame>` elements inside one root, as flam3 reads no file with several roots."""

    between = "\n"
    gap = re.compile(r"(?s)(?:\s++|<!--.*?-->)*+")

    def joined(self, texts: Sequence[str]) -> str:
        return _ROOT_START + "".join(texts).removesuffix("\n") + _ROOT_END + "\n"

    def parsed(self, text: str, path: str) -> list[Parsed]:
        return [
            Parsed(reader.entry_of(name, element, path), element.is_closed, _content(element))
            for name, element in reader.flames_in(text, path)
        ]

    def spans(self, view: str, parsed: Sequence[Parsed]) -> list[Span] | None:
        starts: list[int] = []
        ends: dict[int, int] = {}
        for tag, start, end in tag_spans(view):
            if tag in _TAGS:
                starts.append(start)
            is_whole = tag in _TAGS and view[start:end].removesuffix(">").rstrip().endswith("/")
            if starts and (is_whole or (tag[0] == "/" and tag[1:] in _TAGS)):
                ends.setdefault(starts[-1], end)
        if [start in ends for start in starts] != [each.is_closed for each in parsed]:
            return None
        return [Span(start, ends.get(start) or _end_of_remains(view, start)) for start in starts]

    def spelled_for(self, written: str, text: str, encoding: str) -> str:
        # A file may declare any encoding, so it gains only the kind of character that it has.
        if encoding == "cp1252":
            encoding = "latin-1"
        elif encoding == "utf-8" and text.isascii():
            encoding = "ascii"
        return written.encode(encoding, "xmlcharrefreplace").decode(encoding)

    def replacement(self, written: str, old: str, old_view: str) -> str:
        if _START.search(old_view, 1):
            raise InputError("that flame runs into another, which would be lost")
        return written

    def addition(self, text: str, spans: Sequence[Span]) -> Addition:
        # A value that is cut short would run on into the new flame.
        quote = '"' if _OPEN_VALUE.search(text, *spans[-1]) else ""
        if len(spans) == 1 and _PROLOG.fullmatch(text, 0, spans[0].start):
            return Addition(_ROOT_START, quote, _ROOT_END)
        return Addition(after_last=quote)


def _content(flame: Element) -> object:
    """Return a flame's tags and their text, without the white space that a quote mark may alter."""
    if not flame.is_closed:
        return None
    parts = (f"<{each.tag} {each.inside}> {each.text}" for each in flame.children)
    return " ".join(" ".join([flame.inside, *parts]).split())


def _end_of_remains(view: str, start: int) -> int:
    found = _REMAINS.match(view, start)
    assert found
    return start + len(found[0].rstrip())
