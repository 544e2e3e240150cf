"""A lenient XML parser, because a strict one refuses many .flame files in circulation.

There may be several roots, unquoted values, spaces in names and stray closing tags. Only XML's five
built-in entities and numbered characters are decoded: a DOCTYPE is passed over, and never used.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from gpu_ifs.errors import InputError, check_count, quoted, warn
from gpu_ifs.model.numbers import checked_fraction

MAX_TAGS = 4_000_000

# Nothing here can backtrack, and a tag matches even with no end, so no text is scanned twice.
_MARKUP = re.compile(
    r"""<!--.*?(?:-->|\Z)
      | <!\[CDATA\[(?P<data>.*?)(?:\]\]>|\Z)
      | <(?P<closes>/?)(?P<tag>[A-Za-z_][\w:.-]*+)
        (?P<inside>(?:=\s*+"[^"]*+"|=\s*+'[^']*+'|[^<>])*+)(?P<ends>>)?
      | <![A-Z]++(?:"[^"]*+"|'[^']*+'|[^<>"'])*+""",
    re.DOTALL | re.VERBOSE,
)
_ATTRIBUTE = re.compile(r"""([^=]*+)(?:=\s*+(?:"([^"]*+)"|'([^']*+)'|(\S*+))|\Z)""")
_REFERENCE = re.compile(r"&(?:(amp|lt|gt|quot|apos)|#(\d{1,7})|#[xX]([0-9a-fA-F]{1,6}));")
_BUILT_IN = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}

MAX_NUMBERS = 4096  # In one attribute.
_MAX_WARNINGS = 8


@dataclass
class Element:
    """One XML element, with its tag in lower case and the line on which it starts."""

    tag: str
    line: int
    inside: str  # The text of its tag after the name, which holds the attributes.
    text: str = ""  # The text that follows its tag, up to the next tag.
    is_closed: bool = False  # It ends in "/>" or, if it was searched for, has a closing tag.
    is_cut_short: bool = False  # Its tag has no ">".
    children: list["Element"] = field(default_factory=list)

    @cached_property
    def attributes(self) -> dict[str, str]:
        return dict(_attributes(self.inside.removesuffix("/")))


def elements_named(text: str, wanted: str) -> list[Element]:
    """Return the elements that have this tag, at any depth.

    All of an element's descendants are listed as its children, except those in its `<edit>`
    history.
    """
    check_count(text.count("<"), MAX_TAGS, "tags")
    check_count(text.count("="), 2 * MAX_TAGS, "attributes")
    found: list[Element] = []
    edit_depth = 0
    for element, closes in _tags(text):
        is_inside = bool(found) and not found[-1].is_closed
        if element.tag == "edit":
            edit_depth = max(edit_depth + (-1 if closes else not element.is_closed), 0)
        elif element.tag != wanted:
            if is_inside and not closes and not edit_depth:
                found[-1].children.append(element)
        elif not closes:
            found.append(element)
            edit_depth = 0
        elif is_inside:
            found[-1].is_closed = True
    return found


def tag_spans(text: str) -> Iterator[tuple[str, int, int]]:
    """Yield each tag's name, start and end. A closing tag's name starts with "/"."""
    for match in filter(_is_tag, _MARKUP.finditer(text)):
        yield match["closes"] + match["tag"].lower(), *match.span()


def _is_tag(match: re.Match[str]) -> bool:
    return bool(match["tag"] and (match["ends"] or "=" in match["inside"]))


def _tags(text: str) -> Iterator[tuple[Element, bool]]:
    """Yield each tag as an element, and whether it is a closing tag."""
    line, counted, after = 1, 0, 0
    last: tuple[Element, bool] | None = None
    between: list[str] = []
    for match in _MARKUP.finditer(text):
        between += [text[after : match.start()], match["data"] or ""]
        after = match.end()
        if not _is_tag(match):
            continue
        if last:
            last[0].text = "".join(between)
            yield last
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        inside, between = match["inside"].rstrip(), []
        element = Element(match["tag"].lower(), line, inside, is_closed=inside.endswith("/"))
        element.is_cut_short = not match["ends"]
        last = element, bool(match["closes"])
    if last:
        yield last


def _attributes(inside: str) -> Iterator[tuple[str, str]]:
    for name, *spellings in _ATTRIBUTE.findall(inside):
        if name := name.strip():
            yield name, _REFERENCE.sub(_character, "".join(spellings).replace("\n", " "))


def _character(match: re.Match[str]) -> str:
    """Return the character that an entity or a numbered reference stands for."""
    if match[1]:
        return _BUILT_IN[match[1]]
    code = int(match[2]) if match[2] else int(match[3], 16)
    return chr(code) if 0 < code < 0xD800 or 0xE000 <= code < 0x110000 else "\ufffd"


class ElementReader:
    """Reads one element's attributes. `where` is its file and line, for messages.

    It shares with its children the set of warnings that were already given.
    """

    def __init__(self, element: Element, path: str, warned: set[str] | None = None) -> None:
        self.element, self._path = element, path
        self.where = f"{path}, line {element.line}"
        self._warned = set() if warned is None else warned

    @property
    def attributes(self) -> dict[str, str]:
        return self.element.attributes

    def children(self) -> list["ElementReader"]:
        return [ElementReader(each, self._path, self._warned) for each in self.element.children]

    def warn(self, message: str) -> None:
        """Warn with the element's line. A flame gives each warning once, and only a few in all."""
        if message in self._warned:
            return
        self._warned.add(message)
        if len(self._warned) <= _MAX_WARNINGS:
            warn(f"{self.where}: {message}")
        elif len(self._warned) == _MAX_WARNINGS + 1:
            warn(f"{self.where}: leaving out this flame's other warnings")

    def warn_of_damage(self) -> None:
        if self.element.is_cut_short:
            self.warn("the tag has no >, so it may be cut short")
        for name in self.attributes:
            if '"' in name:
                self.warn(f"a quote or an = is misplaced in {quoted(name)}; ignoring the attribute")
            elif "\n" in name:
                self.warn(f"a line ends inside {quoted(name)}; ignoring the attribute")
        tag = self.element.tag
        if "coefs" in self.attributes and "xform" not in tag and tag != "motion":
            self.warn(f"the tag {quoted(tag)} is unknown; ignoring its map")
        if stray := re.search(r'\b\w++="[-.\d]', self.element.text):
            self.warn(f"{quoted(stray[0][:-3])} is outside its tag; ignoring the attribute")

    def numbers(self, name: str, *counts: int) -> list[Fraction]:
        """Return an attribute's numbers. If `counts` are given, their count must be among them."""
        return [checked_fraction(word, name) for word in self.words(name, *counts)]

    def words(self, name: str, *counts: int) -> list[str]:
        """Return the same numbers as text."""
        text = self.attributes[name]
        spaced = text.split(maxsplit=MAX_NUMBERS)
        check_count(max(len(spaced), text.count(",")), MAX_NUMBERS, f"numbers in {name}")
        # Some programs write the decimal comma of their user's language.
        words = [word.strip(",").replace(",", ".") for word in spaced] if "," in text else spaced
        has_two_points = "," in text and any(word.count(".") > 1 for word in words)
        if (counts and len(words) not in counts) or ("," in text and "." in text) or has_two_points:
            words = text.replace(",", " ").split()
        if counts and len(words) not in counts:
            wanted = f"{counts[0]} numbers" if counts[0] > 1 else "a number"
            raise InputError(f"{name} must be {wanted}, not {quoted(text)}")
        return words

    def number(self, name: str, default: float | Fraction = 0) -> Fraction:
        """Return an attribute's one number, or the default if the attribute is absent or blank."""
        return self.numbers(name, 1)[0] if self.has(name) else checked_fraction(default, name)

    def has(self, name: str) -> bool:
        """Return whether the attribute is present and not blank."""
        return bool(self.attributes.get(name, "").strip())
