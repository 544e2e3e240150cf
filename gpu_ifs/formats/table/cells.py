"""Splits delimited or pasted text into rows of cells, finding the separator by trial."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from gpu_ifs.errors import check_count, located
from gpu_ifs.model.numbers import exact, looks_numeric

MAX_ROW_LENGTH = 2**20

# In order of preference. None stands for any run of spaces.
_SEPARATORS = ("\t", ";", ",", "|", "&", None)
_LINES_TO_JUDGE_BY, _CHARACTERS_TO_JUDGE_BY = 200, 2**17
_TORN = re.compile(r"\d++ ++-?\d++")


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @cached_property
    def number_count(self) -> int:
        return sum(map(is_number, self.cells))


def is_number(cell: str) -> bool:
    return looks_numeric(_with_point(cell).removesuffix("%"))


def number(cell: str) -> Fraction:
    if cell.endswith("%") and is_number(cell):
        return number(cell[:-1]) / 100
    return exact(_with_point(cell) if is_number(cell) else cell)


def split_rows(lines: Sequence[tuple[int, str]], path: str) -> list[Row]:
    """The rows that hold anything."""

    def numbers_found(separator: str | None) -> tuple[int, int, int]:
        rows = [Row(0, _split(text, separator)) for text in sample]
        counts = [row.number_count for row in rows]
        # Parted at its commas, "1,5 2,5" has two numbers too, and "5 2" between them.
        torn = sum(bool(_TORN.fullmatch(cell)) for row in rows for cell in row.cells)
        return sum(count >= 6 for count in counts), sum(min(count, 6) for count in counts), -torn

    line, longest = max(lines, key=lambda each: len(each[1]), default=(0, ""))
    with located(f"{path}, line {line}"):
        check_count(len(longest), MAX_ROW_LENGTH, "characters in the row")
    sample = list(_sample(lines))
    separator = max(_SEPARATORS, key=numbers_found)
    rows = [Row(line, _split(content, separator)) for line, content in lines]
    return [row for row in rows if any(row.cells)]


def _sample(lines: Sequence[tuple[int, str]]) -> Iterator[str]:
    """The last lines, cut short once there is enough of them."""
    room = _CHARACTERS_TO_JUDGE_BY
    for _, text in lines[-_LINES_TO_JUDGE_BY:]:
        yield (taken := text[: max(room, _CHARACTERS_TO_JUDGE_BY // _LINES_TO_JUDGE_BY)])
        room -= len(taken)


def _split(content: str, separator: str | None) -> tuple[str, ...]:
    if separator is None:
        return tuple(word.strip('"') for word in content.rstrip(";,\t ").split())
    try:
        cells = next(csv.reader([content], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = content.split(separator)
    return tuple(map(str.strip, cells))


def _with_point(cell: str) -> str:
    """A comma that was not the separator is a decimal comma."""
    return cell if "." in cell or "," not in cell else re.sub(r",(?=\d)", ".", cell)
