"""Splits delimited or pasted text into rows of cells.

`plain_lines` strips the markup of Markdown, LaTeX or source code. `split_rows` then finds the
separator by trial.
"""

import csv
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from gpu_ifs.errors import InputError, check_count, located, quoted, warn
from gpu_ifs.model.numbers import exact, looks_numeric

MAX_ROW_LENGTH = 2**20

# The separators to try, in order of preference. None stands for any run of spaces.
_SEPARATORS = ("\t", ";", ",", "|", "&", None)
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 2**17
# What a split at decimal commas leaves between two numbers: "5 2" of "1,5 2,5", "5;2" of "1,5;2,5".
_SPACED_HALVES = re.compile(r"\d[\d.]*+ ++-?\d[\d.]*+")
_SEPARATED_HALVES = re.compile(r"\d[\d.]*+ *+[;\t|] *+-?\d[\d.]*+")
# Thousands that cannot be taken for decimals: 1,234.5 and 1.234,5, or with a no-break space.
_GROUPED = re.compile(
    r"[-+\u2212]?[1-9]\d{0,2}(?P<mark>[,.\xa0\u202f\u2009])\d{3}"
    r"(?:(?P=mark)\d{3})*+(?!(?P=mark))[.,]\d++"
    r"|[-+\u2212]?[1-9]\d{0,2}(?P<space>[\xa0\u202f\u2009])\d{3}(?:(?P=space)\d{3})*+"
)
_THOUSANDS_OR_DECIMALS = re.compile(r"\D?[1-9]\d{0,2}([,.])\d{3}")
_COMMENT_LINE = re.compile(r"\s*(?:#+|//|%+)(.*)")
# What a spreadsheet writes for a failed formula, such as #DIV/0! or #N/A.
SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0]++[!?]|N/?[AVD]\b|#(?<!###)#*+[,;\t])")
# A line may start with "#" as the heading of an index column, or as a spreadsheet's error.
_NOT_A_COMMENT = re.compile(rf"\s*(?:# *[,;\t]|{SPREADSHEET_ERROR.pattern})")
_TRAILING_COMMENT = re.compile(r"\s(?:#|//)(?:\s.*|$)|[\s;,]%+ *[^\W\d].*")
_RULE_LINE = re.compile(r"[-=+:|;,\s]*|\s*\\(?:begin|end)\b.*|\W*sep=.*", re.IGNORECASE)

_LATEX_FRACTION = re.compile(r"\\[dt]?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}")
_LATEX_MARKUP = re.compile(r"\\\\(?:\[\w+\])?|\\\w*(?:line|rule)\b|[$\\]")

_OPENS_ARRAY = re.compile(
    r"\s*+(?:[\w\s\[\]]++=\s*+)?(?:[\w.]++\()?[\[({][\[({\s]*+(?=[-+\u2212.\d]|$)"
)
# This is matched against the reversed row, as a search forwards would take quadratic time.
_CLOSES_ROW = re.compile(r"[\])},;\s]*[\])}](?=[\d.,;\s]|$)")
_BETWEEN_ROWS = re.compile(r"[\])}]\s*+,?\s*+[\[({]")


@dataclass(frozen=True)
class Row:
    """One row of a table: its line's number in the file, and the text of its cells."""

    line: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        """Return a cell's text, or "" past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""

    @cached_property
    def number_count(self) -> int:
        return sum(map(is_number, self.cells))


def is_number(cell: str) -> bool:
    return looks_numeric(_with_decimal_point(cell).removesuffix("%"))


def number(cell: str) -> Fraction:
    """Return a cell's exact value. It may have a decimal comma, thousands or a percent sign."""
    if cell.endswith("%") and is_number(cell):
        return number(cell[:-1]) / 100
    return exact(_with_decimal_point(cell) if is_number(cell) else cell)


def split_rows(lines: Sequence[tuple[int, str]], path: str) -> list[Row]:
    """Return the rows that are not empty, split at the separator that gives the most numbers."""

    def score(separator: str | None) -> tuple[int, int, int]:
        rows = [Row(0, _split(text, separator)) for text in sample]
        counts = [row.number_count - _matches(_SEPARATED_HALVES, row) for row in rows]
        # Split at its commas, "1,5 2,5" also gives two numbers, but leaves "5 2" between them.
        split_numbers = sum(_matches(_SPACED_HALVES, row) for row in rows)
        return (
            sum(count >= 6 for count in counts),
            sum(min(count, 6) for count in counts),
            -split_numbers,
        )

    line, longest = max(lines, key=lambda each: len(each[1]), default=(0, ""))
    with located(f"{path}, line {line}"):
        check_count(len(longest), MAX_ROW_LENGTH, "characters in the row")
    sample = list(_sample(lines))
    separator = max(_SEPARATORS, key=score)
    rows = [Row(line, _split(content, separator)) for line, content in lines]
    return [row for row in rows if any(row.cells)]


def check_decimal_marks(
    rows: Sequence[Row], columns: Collection[int], path: str, refused: str = ""
) -> None:
    """Warn of a cell whose mark may stand for thousands, though it is read as a decimal mark.

    That is "1,000" in a table with decimal points, and "1.000" in one with decimal commas. If the
    mark is in `refused`, raise InputError instead.
    """
    cells = [(row.line, row.cell(column)) for row in rows for column in columns]
    has_point = any(cell.rfind(".") > cell.rfind(",") for _, cell in cells)
    has_comma = any(cell.rfind(",") > cell.rfind(".") for _, cell in cells)
    unclear = [
        (found[1], line, cell)
        for line, cell in (cells if has_point and has_comma else ())
        if (found := _THOUSANDS_OR_DECIMALS.fullmatch(cell))
    ]
    if unclear:
        mark, line, cell = min(unclear)
        name = "comma" if mark == "," else "point"
        fault = f"{path}, line {line}: {quoted(cell)} is ambiguous"
        advice = (
            f"drop the {name} if it marks thousands, or use one decimal mark in the whole table"
        )
        if mark in refused:
            raise InputError(f"{fault}; {advice}")
        warn(f"{fault}, and is read as a decimal; {advice}")


def _matches(pattern: re.Pattern[str], row: Row) -> int:
    return sum(bool(pattern.fullmatch(cell)) for cell in row.cells)


def _sample(lines: Sequence[tuple[int, str]]) -> Iterator[str]:
    """Yield the last lines, on which separators are tried. Very long ones are cut short."""
    room = _SAMPLE_CHARACTERS
    for _, text in lines[-_SAMPLE_LINES:]:
        yield (taken := text[: max(room, _SAMPLE_CHARACTERS // _SAMPLE_LINES)])
        room -= len(taken)


def _split(content: str, separator: str | None) -> tuple[str, ...]:
    if separator is None:
        return tuple(word.strip('"') for word in content.rstrip(";,\t ").split())
    try:
        cells = next(csv.reader([content], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = content.split(separator)
    return tuple(map(str.strip, cells))


def _with_decimal_point(cell: str) -> str:
    """Return the cell with no marks for thousands, and with a point for its decimal comma."""
    if grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped["mark"] or grouped["space"], "")
    return cell if "." in cell or "," not in cell else re.sub(r",(?=\d)", ".", cell)


def plain_lines(text: str, is_header: Callable[[str], bool]) -> Iterator[tuple[int, str]]:
    """Yield each row's line number and text, without markup.

    A comment is dropped unless `is_header` accepts it, as NumPy's savetxt writes its header in one.
    """
    in_array = False
    for line, content in enumerate(text.split("\n"), 1):
        if not content:
            continue
        if not _NOT_A_COMMENT.match(content):
            if comment := _COMMENT_LINE.match(content):
                content = comment[1].lstrip(" ") if is_header(comment[1]) else ""
            content = _TRAILING_COMMENT.sub("", content)
        if _RULE_LINE.fullmatch(content):
            continue
        if "\\" in content or "&" in content:
            content = _LATEX_MARKUP.sub("", _LATEX_FRACTION.sub(r"\1/\2", content))
        if (opening := _OPENS_ARRAY.match(content)) and (in_array or not _is_label(content)):
            content, in_array = content[opening.end() :], True
        rows = [content]
        if in_array:
            content = _without_closing_brackets(content.rstrip().removesuffix("..."))
            rows = _BETWEEN_ROWS.sub(";", content).split(";")
        yield from ((line, row) for row in rows if not _RULE_LINE.fullmatch(row))


def _without_closing_brackets(content: str) -> str:
    row = content.partition("dtype")[0]
    closing = _CLOSES_ROW.match(row[::-1])
    return row[: -closing.end()] if closing else content


def _is_label(content: str) -> bool:
    """Return whether the opening bracket holds a label, as in "(1) 0.5 ...", and not an array."""
    return bool(re.match(r"\s*[\[(][\d.,]+[\])][\s,;]+[-+.\d(]", content))
