"""Undoes what forums and editors do to a flame's text: curly quotes, and lines that are cut."""

import re
from collections import Counter

_DOUBLE, _SINGLE = '"\u201c\u201d\u201e\u201f\u2033\u00ab\u00bb', "'\u2018\u2019\u201a\u2032"
# A value ends at the quote before the next attribute, so one in a name is left alone.
_QUOTED_VALUES = [
    re.compile(
        rf"""=\s*+[{marks}]([^"=<>]{{0,65536}}?)[{marks}](?=[\w\s:.#-]{{1,80}}+=|\s*+/?\s*+>)"""
    )
    for marks in (_DOUBLE, _SINGLE)
]
_LISTS = {"coefs": 6, "post": 6, "size": 2, "center": 2, "background": 3, "rgb": 3, "rgba": 4}
_NUMERIC_ATTRIBUTE = re.compile(r'\b(\w++)="([-+.\d\seE]*+)"')
_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?")
_MIN_WIDTH = 20


def repaired(text: str) -> str:
    """Return the text with straight quotes and whole lines. Each tag stays on its line."""
    if not text.isascii():
        for pattern in _QUOTED_VALUES:
            text = pattern.sub(r'="\1"', text)
    return _with_whole_lines(text)


def _with_whole_lines(text: str) -> str:
    """Join lines that were cut at a fixed width, which may be in the middle of a number.

    Lines that were wrapped between words must stay apart. Those seldom have one width, and joining
    them spoils numbers.
    """
    if not re.search(r"<[^<>\n]*+\n", text):
        return text
    lines, unfinished, is_open = text.split("\n"), {}, False
    for at, line in enumerate(lines):
        opens, closes = line.rfind("<"), line.rfind(">")
        if opens != closes:
            is_open = opens > closes and not line[opens + 1 : opens + 2].isspace()
        if is_open:  # The cutter may have counted bytes, or the columns of tabs.
            unfinished[at] = {len(line), len(line.encode()), len(line.expandtabs())}
    widths = Counter(width for each in unfinished.values() for width in each)
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    if width < _MIN_WIDTH:
        return text

    pieces, owed = [], 0
    for at, line in enumerate(lines):
        is_cut = width in unfinished.get(at, ())
        pieces.append(line if is_cut else line + "\n" * (1 if at in unfinished else owed + 1))
        owed = owed + is_cut if at in unfinished else 0
    joined = "".join(pieces)
    # A line is one short if it was cut after a space, which was then trimmed.
    is_even = widths[width] + widths[width - 1] >= 0.8 * len(unfinished)
    return joined if _sound_values(joined) + is_even > _sound_values(text) else text


def _sound_values(text: str) -> int:
    """Return how many attributes hold as many numbers as they should."""
    counts = {**_LISTS, "chaos": text.count("<xform")}
    found = ((name, value.split()) for name, value in _NUMERIC_ATTRIBUTE.findall(text))
    return sum(
        len(words) == counts.get(name, 1) and all(map(_NUMBER.fullmatch, words))
        for name, words in found
    )
