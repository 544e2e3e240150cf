"""Undoes what forums and editors do to a flame's text: curly quotes, and lines that are cut."""

import re
import textwrap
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
_WHOLE_NUMBER = re.compile(rf"(?![-+]?0\d){_NUMBER.pattern}")
_BREAK = r"[ \t]*+\n\s*+"
_TAG_NAMES = "|".join(
    f"(?:{_BREAK})?".join(name)
    for name in ("flame", "xform", "finalxform", "palette", "symmetry", "color")
)
_TAG_START = re.compile(rf"(<)(\s*+/?\s*+(?:{_TAG_NAMES}))(?=[\s/>])")
_CUT_NAME = re.compile(rf"""((?:["']|<\w++)\s++)(\w++{_BREAK}\w++)(?=\s*+=)""")
_CUT_VALUE = re.compile(r'\b(\w++)=\s*+"([-+.\d eE\t]*+\n[-+.\d\seE]*+)"')
_MIN_WIDTH = 20


def repaired(text: str) -> str:
    """Return the text with straight quotes and whole lines. Each tag stays on its line."""
    if not text.isascii():
        for pattern in _QUOTED_VALUES:
            text = pattern.sub(r'="\1"', text)
    if not re.search(r"<[^<>\n]*+\n", text):
        return text
    return _with_whole_words(_with_whole_lines(textwrap.dedent(text)))


def _with_whole_lines(text: str) -> str:
    """Join lines that were cut at a fixed width, which may be in the middle of a number.

    Lines that were wrapped between words must stay apart. Those seldom have one width, and joining
    them spoils numbers.
    """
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
    if widths[width] < 2 and not is_even:
        return text
    return joined if _sound_values(joined) + is_even > _sound_values(text) else text


def _with_whole_words(text: str) -> str:
    """Join the halves of each tag, name and number that a line's end still parts.

    This needs no fixed width, which is lost if lines were cut before they were quoted or escaped.
    """
    whole = ((name, value) for name, value in _NUMERIC_ATTRIBUTE.findall(text) if "\n" not in value)
    usual = Counter((name, len(value.split())) for name, value in whole)
    counts = {name: count for (name, count), _ in reversed(usual.most_common())} | _counts(text)

    def joined(found: re.Match[str]) -> str:
        return found[1] + "".join(found[2].split()) + "\n" * found[2].count("\n")

    def mended(found: re.Match[str]) -> str:
        words = _rejoined(found[2], count := counts.get(found[1], 1))
        if len(words) != count:
            return found[0]
        return f'{found[1]}="{" ".join(words)}"' + "\n" * found[0].count("\n")

    text, cut_names = _CUT_NAME.subn(joined, _TAG_START.sub(joined, text))
    # With no other sign of cuts, a xaos with one number too many is left as it is.
    if not cut_names:
        counts["chaos"] = 0
    return _CUT_VALUE.sub(mended, text)


def _rejoined(value: str, count: int) -> list[str]:
    """Return a value's numbers, with halves joined across lines while there are too many."""
    lines = [line for line in value.split("\n") if line.strip()]
    words: list[str] = []
    extra = len(value.split()) - count
    for before, line in zip(["", *lines], lines, strict=False):
        first, *rest = line.split()
        can_join = words and not before[-1].isspace() and _WHOLE_NUMBER.fullmatch(words[-1] + first)
        if can_join and (extra > 0 or not _NUMBER.fullmatch(words[-1])):
            words[-1], extra = words[-1] + first, extra - 1
        else:
            words.append(first)
        words += rest
    return words


def _counts(text: str) -> dict[str, int]:
    """Return how many numbers the attributes with several should hold."""
    return {**_LISTS, "chaos": text.count("<xform")}


def _sound_values(text: str) -> int:
    """Return how many attributes hold as many numbers as they should."""
    counts = _counts(text)
    found = ((name, value.split()) for name, value in _NUMERIC_ATTRIBUTE.findall(text))
    return sum(
        len(words) == counts.get(name, 1) and all(map(_NUMBER.fullmatch, words))
        for name, words in found
    )
