"""Splits delimited or pasted text into rows of cells, finding the separator by trial."""

import csv
import re
from dataclasses import dataclass
from fractions import Fraction

from gpu_ifs.model.numbers import exact, looks_numeric

# In order of preference. None stands for any run of spaces.
_SEPARATORS = ("\t", ";", ",", "|", "&", None)
_LINES_TO_JUDGE_BY = 200

_COMMENT = re.compile(r"(?:^|\s)(?:#|//)(?:\s.*|$)|^\s*(?:#|//|%).*")
# "#" also heads an index column, and begins a spreadsheet's errors, such as #DIV/0! and #N/A.
_NOT_A_COMMENT = re.compile(r"\s*#(?: *[,;\t]|[A-Z/0]+[!?]|N/?[AVD]\b|#+[,;\t])")
_COMMENTED_HEADER = re.compile(r"^\s*#+ *(?=[\s,;]*(?:[a-fp](?:[\s,;]+|$)){6,7}$)", re.IGNORECASE)
# What surrounds the rows of a Python, MATLAB or LaTeX table, and the rules drawn between them.
_BRACKETS = re.compile(r"^\s*(?:\w+\s*=\s*)?(?:[\w.]+\()?[\[({\s]+|[\])}][\])},;\s]*$|\\\\\s*$")
_RULE = re.compile(r"[-=+:|\s]*|\s*\\\w*(?:line|rule)\s*|\W*sep=.*", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def number_count(self) -> int:
        return sum(map(is_number, self.cells))


def is_number(cell: str) -> bool:
    return looks_numeric(_with_point(cell).removesuffix("%"))


def number(cell: str) -> Fraction:
    if cell.endswith("%") and is_number(cell):
        return number(cell[:-1]) / 100
    return exact(_with_point(cell) if is_number(cell) else cell)


def split_rows(text: str) -> list[Row]:
    """The rows that hold anything."""
    lines = []
    for line, content in enumerate(text.split("\n"), 1):
        content = _COMMENTED_HEADER.sub("", content)
        if not _NOT_A_COMMENT.match(content):
            content = _COMMENT.sub("", content)
        if re.match(r"\s*(?:\w+\s*=\s*)?(?:[\w.]+\()?[\[({]|.*\\\\\s*$", content) or (
            re.search(r"[\])}]", content) and not re.search(r"[\[({]", content)
        ):
            content = _BRACKETS.sub("", content)
        if not _RULE.fullmatch(content):
            lines.append((line, content))

    def numbers_found(separator: str | None) -> tuple[int, int]:
        counts = [Row(0, _split(text, separator)).number_count for _, text in sample]
        return sum(count >= 6 for count in counts), sum(min(count, 6) for count in counts)

    sample = lines[-_LINES_TO_JUDGE_BY:]
    separator = max(_SEPARATORS, key=numbers_found)
    rows = [Row(line, _split(content, separator)) for line, content in lines]
    return [row for row in rows if any(row.cells)]


def _split(content: str, separator: str | None) -> tuple[str, ...]:
    if separator is None:
        return tuple(word.strip('"') for word in content.rstrip(";,\t ").split())
    try:
        cells = next(csv.reader([content], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = content.split(separator)
    return tuple(cell.strip() for cell in cells)


def _with_point(cell: str) -> str:
    """A comma that was not the separator is a decimal comma."""
    return cell if "." in cell else re.sub(r",(?=\d)", ".", cell)
