"""Reads the attributes of a .flame file's elements as numbers, and warns of their faults."""

from fractions import Fraction

from gpu_ifs.errors import InputError, check_count, quoted, warn
from gpu_ifs.formats.flame.markup import Element
from gpu_ifs.model.numbers import named

MAX_NUMBERS = 4096  # In one attribute.
_MAX_WARNINGS = 8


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

    def numbers(self, name: str, *counts: int) -> list[Fraction]:
        """Return an attribute's numbers. If `counts` are given, their count must be among them."""
        text = self.attributes[name]
        spaced = text.split(maxsplit=MAX_NUMBERS)
        check_count(max(len(spaced), text.count(",")), MAX_NUMBERS, f"numbers in {name}")
        # Some programs write the decimal comma of their user's language.
        words = [word.strip(",").replace(",", ".") for word in spaced]
        has_two_points = any(word.count(".") > 1 for word in words)
        if (counts and len(words) not in counts) or ("," in text and "." in text) or has_two_points:
            words = text.replace(",", " ").split()
        if counts and len(words) not in counts:
            wanted = f"{counts[0]} numbers" if counts[0] > 1 else "a number"
            raise InputError(f"{name} must be {wanted}, not {quoted(text)}")
        return [named(word, name) for word in words]

    def number(self, name: str, default: float | Fraction = 0) -> Fraction:
        """Return an attribute's one number, or the default if the attribute is absent or blank."""
        return self.numbers(name, 1)[0] if self.has(name) else named(default, name)

    def has(self, name: str) -> bool:
        """Return whether the attribute is present and not blank."""
        return bool(self.attributes.get(name, "").strip())
