"""The values of a .flame file's attributes, read with the line that they stand on."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from gpu_ifs.errors import InputError, check_count, located, quoted, warn
from gpu_ifs.formats.flame.markup import Element
from gpu_ifs.model.numbers import named

MAX_NUMBERS = 4096  # In one attribute.
_MOST_WARNINGS = 8


class Fields:
    def __init__(self, element: Element, path: str, told: set[str] | None = None) -> None:
        self.element, self._path = element, path
        self.where = f"{path}, line {element.line}"
        self._told = set() if told is None else told

    @property
    def values(self) -> dict[str, str]:
        return self.element.attributes

    def children(self) -> list["Fields"]:
        return [Fields(each, self._path, self._told) for each in self.element.children]

    @contextmanager
    def blamed(self) -> Iterator[None]:
        with located(self.where):
            yield

    def warn(self, message: str) -> None:
        """A whole flame says each thing once, and only so many things."""
        if message in self._told:
            return
        self._told.add(message)
        if len(self._told) <= _MOST_WARNINGS:
            warn(f"{self.where}: {message}")
        elif len(self._told) == _MOST_WARNINGS + 1:
            warn(f"{self.where}: leaving out this flame's other warnings")

    def warn_of_damage(self) -> None:
        if self.element.is_cut_short:
            self.warn("the tag has no >, so it may be cut short")
        for name in self.values:
            if '"' in name:
                self.warn(f"a quote or an = is astray in {quoted(name)}; ignoring that")

    def numbers(self, name: str, *counts: int) -> list[Fraction]:
        """Any number of them, unless `counts` are given."""
        text = self.values[name]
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
        return self.numbers(name, 1)[0] if self.has(name) else named(default, name)

    def has(self, name: str) -> bool:
        return bool(self.values.get(name, "").strip())
